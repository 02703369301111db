#!/usr/bin/env node
import { Command, CommanderError, Option } from 'commander';
import { version } from '../package.json';
import { InputError, messageOf, printable } from '../src-main/model/errors';
import { DEFAULT_BUFFER_MIB, DEFAULT_INTERVAL_MS, startAgent } from './agent';
import { parseCpuList } from './collectors/cpu-list';
import { parseHubUrl } from './hub-url';
import { parseLinkSpeed, type LinkSpeed } from './link-speeds';
import { findToken } from './token';

interface Flags {
  hub: URL;
  tokenFile?: string;
  interval: number;
  name?: string;
  alias?: string[];
  cpus?: number[];
  cgroup?: string;
  links?: string[];
  linkSpeed?: LinkSpeed[];
  bufferMib: number;
  proc: string;
  sys: string;
}

function parseInterval(text: string): number {
  const [, number, unit] = /^(\d+(?:\.\d+)?)\s*(ms|s)$/.exec(text.trim()) ?? [];
  const ms = Number(number) * (unit === 's' ? 1000 : 1);
  if (ms >= 100 && ms <= 60_000) return ms;
  throw new InputError(`--interval ${text}: give a time from 100ms to 60s, with its unit.`);
}

function parseCpus(text: string): number[] {
  const cpus = parseCpuList(text);
  if (cpus) return cpus;
  throw new InputError(`--cpus ${text}: give CPU ids and ranges, such as 0-3,8.`);
}

function parseBufferMib(text: string): number {
  if (Number(text) > 0 && Number(text) <= 1024) return Number(text);
  throw new InputError(`--buffer-mib ${text}: give a number above 0 and up to 1024.`);
}

function log(message: string): void {
  console.error(`stokehold-agent: ${printable(message)}`);
}

function fail(error: unknown): void {
  if (error instanceof CommanderError && error.exitCode === 0) return;
  if (!(error instanceof CommanderError)) log(messageOf(error));
  process.exitCode = error instanceof InputError || error instanceof CommanderError ? 2 : 70;
}

async function run(flags: Flags): Promise<void> {
  const stop = await startAgent({
    url: flags.hub,
    token: findToken(flags.tokenFile, process.env.STOKEHOLD_TOKEN),
    intervalMs: flags.interval,
    bufferBytes: flags.bufferMib * 1024 * 1024,
    name: flags.name,
    aliases: flags.alias,
    cpus: flags.cpus,
    cgroup: flags.cgroup,
    links: flags.links,
    linkSpeeds: flags.linkSpeed,
    roots: { proc: flags.proc, sys: flags.sys },
    log,
    onRefused: fail,
  });
  process.once('SIGINT', stop).once('SIGTERM', stop);
}

new Command('stokehold-agent')
  .description("Streams this machine's CPU, memory, network and disk figures to a Stokehold hub.")
  .version(version)
  .requiredOption('--hub <url>', 'the agent address that the hub prints', parseHubUrl)
  .option('--token-file <file>', 'read the token from this file instead of STOKEHOLD_TOKEN')
  .addOption(
    new Option('--interval <time>', 'time between samples')
      .argParser(parseInterval)
      .default(DEFAULT_INTERVAL_MS, '1s'),
  )
  .option('--name <name>', "this node's name (default: the host name)")
  .option('--alias <name...>', 'other names or addresses by which Spark knows this machine')
  .addOption(
    new Option('--cpus <list>', 'watch only these CPUs, such as 0-3,8')
      .argParser(parseCpus)
      .conflicts('cgroup'),
  )
  .option('--cgroup <path>', 'watch only this cgroup; "self" is the agent\'s own')
  .option('--links <names>', 'watch these links, separated by commas', (text) => text.split(','))
  .option(
    '--link-speed <[link=]speed>',
    "a link's true speed, such as eth0=10Gbit; repeatable",
    (text, speeds?: LinkSpeed[]) => [...(speeds ?? []), parseLinkSpeed(text)],
  )
  .option(
    '--buffer-mib <size>',
    'room for samples that the hub has not stored',
    parseBufferMib,
    DEFAULT_BUFFER_MIB,
  )
  .option('--proc <folder>', 'where procfs is mounted', '/proc')
  .option('--sys <folder>', 'where sysfs is mounted', '/sys')
  .exitOverride()
  .action(run)
  .parseAsync()
  .catch(fail);
