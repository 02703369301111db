import { execFileSync } from 'node:child_process';
import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { start, type Child } from '../base/child';
import { scratchFolder } from '../base/folders';
import { freePorts, isListening, waitForServer } from '../base/ports';
import { PATH } from '../base/tools';

/** Every secret has `hunter2` in it, so that one search finds any of them. */
export const LOGIN = {
  user: 'ana',
  password: 'hunter2 p@ss/#%é',
  token: 'hunter2.token',
  cookie: 'sid=hunter2-cookie',
};
export const PROXY_LOGIN = { user: 'pat', password: 'hunter2-proxy' };

/**
 * A real nginx. Each server behind it is at /WAY/NAME/, and the ways are:
 * `open`; `basic`, `bearer` and `cookie`; `sso`, which trades a password for a session by redirects, as Knox does;
 * `moved` and `away`, which redirect to `basic` on this origin and on another; and `nologs`, which bars event logs.
 */
export interface Gateway {
  url: string;
  /** Its certificate is for the address 127.0.0.1, and no name. */
  tlsUrl: string;
  /** Where `away` leads. */
  otherUrl: string;
  caFile: string;
  /** `PORT STATUS URI authorization=… cookie=…` for each request so far. */
  requests(): string[];
  /** Answers 502 to everything, as when the servers behind it are out of reach. */
  setFailing(failing: boolean): void;
  stop(): Promise<void>;
  restart(): Promise<void>;
}

export interface Proxies {
  http: string;
  socks: string;
  /** What each has logged. */
  logs(): { http: string; socks: string };
}

/** A CA as `ca.pem`, and from it `gateway.pem` and `gateway.key` for 127.0.0.1. */
export function makeCertificates(cwd: string): void {
  const request = (name: string, more: string): void => {
    const args = `req -x509 -days 2 -nodes -newkey ec -pkeyopt ec_paramgen_curve:P-256 -subj /CN=${name} -keyout ${name}.key -out ${name}.pem ${more}`;
    execFileSync('openssl', args.trim().split(' '), { cwd, stdio: 'pipe' });
  };
  request('ca', '');
  request(
    'gateway',
    '-CA ca.pem -CAkey ca.key -addext subjectAltName=IP:127.0.0.1 -addext basicConstraints=CA:FALSE',
  );
}

function locations(name: string, upstream: string, otherUrl: string): string {
  const pass = `proxy_pass ${upstream}/;`;
  return `
    location /open/${name}/ { ${pass} }
    location /basic/${name}/ { auth_basic lab; ${pass} }
    location /bearer/${name}/ {
      add_header WWW-Authenticate Bearer always;
      if ($http_authorization != "Bearer ${LOGIN.token}") { return 401; }
      ${pass}
    }
    location /cookie/${name}/ { if ($http_cookie !~ "${LOGIN.cookie}") { return 302 /login; } ${pass} }
    location /sso/${name}/ { if ($cookie_jwt != "hunter2-session") { return 302 /websso$request_uri; } ${pass} }
    location /moved/${name}/ { rewrite ^/moved(.*) /basic$1 permanent; }
    location /away/${name}/ { rewrite ^/away(.*) ${otherUrl}/basic$1 redirect; }
    location /nologs/${name}/ { if ($uri ~ /logs$) { return 403; } ${pass} }`;
}

/** `upstreams` gives each server's address by its name. */
export async function startGateway(upstreams: Record<string, string>): Promise<Gateway> {
  const folder = scratchFolder();
  const ports = await freePorts('plain', 'tls', 'other');
  const otherUrl = `http://127.0.0.1:${ports.other}`;
  makeCertificates(folder);
  writeFileSync(join(folder, 'users'), `${LOGIN.user}:{PLAIN}${LOGIN.password}\n`);
  const temporary = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'].map(
    (kind) => `${kind}_temp_path ${kind};`,
  );
  writeFileSync(
    join(folder, 'nginx.conf'),
    `daemon off; master_process off; pid nginx.pid; events {}
    http {
      ${temporary.join(' ')}
      log_format seen '$server_port $status $request_uri authorization=$http_authorization cookie=$http_cookie';
      access_log requests.log seen;
      ssl_certificate gateway.pem; ssl_certificate_key gateway.key;
      auth_basic_user_file users;
      server {
        listen 127.0.0.1:${ports.plain}; listen 127.0.0.1:${ports.tls} ssl; listen 127.0.0.1:${ports.other};
        if (-f ${folder}/failing) { return 502; }
        location / { return 404; }
        location = /login { default_type text/html; return 200 '<title>Welcome</title><input type="password">'; }
        location /websso/ { auth_basic lab; try_files /none @signed_in; }
        location @signed_in { add_header Set-Cookie "jwt=hunter2-session; Path=/"; rewrite ^/websso(.*) $1 redirect; }
        ${Object.entries(upstreams)
          .map(([name, url]) => locations(name, url, otherUrl))
          .join('')}
      }
    }`,
  );
  const launch = async (): Promise<Child> => {
    const child = start(['nginx', '-p', folder, '-c', 'nginx.conf', '-e', 'stderr'], { PATH });
    await waitForServer('nginx', child, () => isListening(ports.other));
    return child;
  };
  let nginx = await launch();
  return {
    url: `http://127.0.0.1:${ports.plain}`,
    tlsUrl: `https://127.0.0.1:${ports.tls}`,
    otherUrl,
    caFile: join(folder, 'ca.pem'),
    requests: () => readFileSync(join(folder, 'requests.log'), 'utf8').trim().split('\n'),
    setFailing(failing) {
      if (failing) writeFileSync(join(folder, 'failing'), '');
      else rmSync(join(folder, 'failing'));
    },
    stop: () => nginx.stop('SIGKILL'),
    async restart() {
      nginx = await launch();
    },
  };
}

/** A real HTTP proxy and a real SOCKS proxy, which both want PROXY_LOGIN. Each is given as `HOST:PORT`. */
export async function startProxies(): Promise<Proxies> {
  const folder = scratchFolder();
  const ports = await freePorts('http', 'socks');
  const { user, password } = PROXY_LOGIN;
  const [conf, log] = [join(folder, 'tinyproxy.conf'), join(folder, 'tinyproxy.log')];
  writeFileSync(
    conf,
    `Listen 127.0.0.1\nPort ${ports.http}\nBasicAuth ${user} ${password}\nLogFile "${log}"\nLogLevel Connect\n`,
  );
  const http = start(['tinyproxy', '-d', '-c', conf], { PATH });
  const socks = start(
    ['microsocks', '-i', '127.0.0.1', '-p', String(ports.socks), '-u', user, '-P', password],
    { PATH },
  );
  await waitForServer('tinyproxy', http, () => isListening(ports.http));
  await waitForServer('microsocks', socks, () => isListening(ports.socks));
  return {
    http: `127.0.0.1:${ports.http}`,
    socks: `127.0.0.1:${ports.socks}`,
    logs: () => ({ http: readFileSync(log, 'utf8'), socks: socks.errors() }),
  };
}
