import { InputError } from '../../model/base/errors';
import { parseLinkSpeed } from '../../model/nodes/link-speeds';
import { checkedConnection, type Connection } from '../spark-rest/http/connection';

/** How to read node_exporter's figures from one store. Plain data, of which the connection holds secrets. */
export interface PrometheusSettings {
  connection: Connection;
  /** Label matchers that every query carries, such as `job="node",cluster="east"`. */
  selector?: string;
  /** For Mimir and Cortex. */
  tenant?: string;
  /** As an agent's `--link-speed`. */
  linkSpeed?: string;
}

const MATCHER = String.raw`\s*[a-zA-Z_]\w*\s*(?:=~|!~|!=|=)\s*(?:"(?:[^"\\\n]|\\.)*"|'(?:[^'\\\n]|\\.)*')\s*`;
const SELECTOR = new RegExp(`^${MATCHER}(?:,${MATCHER})*$`);

/** The address may be that of a page of the store's, or of its API. */
export function checkedSettings(given: PrometheusSettings): PrometheusSettings {
  const connection = checkedConnection(given.connection);
  const { origin, pathname } = new URL(connection.url);
  if (origin === 'null')
    throw new InputError('The address of Prometheus must begin with http:// or https://.');
  const [tenant, linkSpeed] = [given.tenant?.trim() || undefined, given.linkSpeed?.trim() || undefined];
  const selector =
    given.selector
      ?.trim()
      .replace(/^{(.*)}$/s, '$1')
      .replace(/,\s*$/, '') || undefined;
  if (selector !== undefined && !SELECTOR.test(selector))
    throw new InputError(
      `The selector ${selector} is not a list of label matchers, such as job="node",cluster="east".`,
    );
  if (tenant !== undefined && !/^[\x21-\x7e]{1,150}$/.test(tenant))
    throw new InputError('The tenant must be one word of ASCII.');
  if (linkSpeed !== undefined) parseLinkSpeed(linkSpeed);
  const url = origin + pathname.replace(/\/(api\/v1(\/.*)?|graph|query|vmui\/?)?$/, '');
  return { connection: { ...connection, url }, selector, tenant, linkSpeed };
}
