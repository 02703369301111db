import { InputError } from '../../model/errors';

const UI_PAGE =
  /\/(?:api\/v1(?:\/.*)?|jobs(?:\/job)?(?:\/kill)?|stages(?:\/stage|\/pool)?(?:\/kill)?|storage(?:\/rdd)?|environment|executors(?:\/threadDump)?|SQL(?:\/execution)?|StreamingQuery(?:\/statistics)?)$/;

/** The root of a Spark UI, from `host:port` or the address of any of its pages. It has no trailing slash. */
export function sparkUiRoot(text: string): string {
  const given = text.trim();
  const example = "A driver's UI is usually at http://HOST:4040.";
  if (/^[^/]*(?:\/\/)?[^/]*@/.test(given)) {
    throw new InputError(
      `The address holds a user name or password, and Stokehold cannot sign in to Spark. ${example}`,
    );
  }
  let url: URL;
  try {
    url = new URL(given.includes('://') ? given : `http://${given}`);
  } catch {
    throw new InputError(`"${given}" is not an address. ${example}`);
  }
  if (url.protocol === 'spark:')
    throw new InputError(`${given} is a standalone master, not a driver's UI. ${example}`);
  if (url.protocol !== 'http:' && url.protocol !== 'https:') {
    throw new InputError(`${given} is not an http or https address. ${example}`);
  }
  return url.origin + url.pathname.replace(/\/+$/, '').replace(UI_PAGE, '');
}
