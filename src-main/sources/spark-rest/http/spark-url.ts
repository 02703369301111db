import { InputError } from '../../../model/base/errors';
import { checkedConnection, masterUrls, unescaped } from './connection';

const UI_PAGE =
  /\/(?:api\/v1(?:\/.*)?|jobs(?:\/job)?(?:\/kill)?|stages(?:\/stage|\/pool)?(?:\/kill)?|storage(?:\/rdd)?|environment|executors(?:\/threadDump|\/heapHistogram)?|SQL(?:\/execution)?|StreamingQuery(?:\/statistics)?|streaming\/batch|connect\/session|sqlserver\/session)$/;
/** Pages whose names are as likely to be the end of a gateway's prefix. */
const OTHER_PAGE = /\/(?:streaming|connect|sqlserver|logs|app|json|logPage|cluster|ui2)$/;
const YARN_PAGE =
  /^(.*)\/(?:ws\/v1|ui2|(?<=\/resourcemanager\/)v1)(?:\/.*)?$|^(.*)\/cluster\/(?:apps?|appattempt|nodes|nodelabels|scheduler|cluster|container)(?:\/.*)?$/;
const HISTORY_RUN = /^(.*)\/history\/([^/]+)(?:\/([^/]+))?$/;
const API_RUN = /\/api\/v1\/applications\/([^/]+)(?:\/(\d+)(?:\/|$))?/;

/** A way to read an address: the server's root, without a trailing slash, and the run that the rest names. */
export interface Reading {
  root: string;
  appId?: string;
  attemptId?: string;
}

/** A prefix can look like a page, so only the server can say which reading is right. The likeliest comes first. */
export function readingsOf(address: string): Reading[] {
  const { origin, pathname, searchParams, hash } = new URL(address);
  const path = pathname.replace(/\/+$/, '').replace('/proxy/redirect/', '/proxy/');
  const withoutPage = path.replace(UI_PAGE, '');
  const reading = (prefix: string, appId?: string | null, attemptId?: string): Reading => ({
    root: origin + prefix,
    appId: appId ? unescaped(appId) : undefined,
    attemptId: attemptId && unescaped(attemptId),
  });
  const withoutOther = withoutPage.replace(OTHER_PAGE, '');
  const history = HISTORY_RUN.exec(withoutOther);
  const yarn = YARN_PAGE.exec(path);
  const api = API_RUN.exec(path);
  const readings = [
    ...(history ? [reading(history[1] ?? '', history[2], history[3])] : []),
    ...(yarn ? [reading(yarn[1] ?? yarn[2] ?? '', /application_\d+_\d+/.exec(path + hash)?.[0])] : []),
    ...(searchParams.has('appId') ? [reading(withoutOther, searchParams.get('appId'))] : []),
    reading(withoutPage, api?.[1], api?.[2]),
    reading(withoutOther),
    ...(/\/kill$|\/api\/v1\//.test(path) ? [] : [reading(path)]),
  ];
  return readings.filter((one, index) => readings.findIndex(({ root }) => root === one.root) === index);
}

/** The root of a Spark UI, from `host:port` or the address of any of its pages. It has no trailing slash. */
export function sparkUiRoot(text: string): string {
  const { url } = checkedConnection({ url: text });
  if (masterUrls(url).length > 0)
    throw new InputError(
      `${url} is a standalone master, not a driver's UI. That is usually at http://HOST:4040.`,
    );
  const { origin, pathname } = new URL(url);
  return origin + pathname.replace(/\/+$/, '').replace(UI_PAGE, '');
}
