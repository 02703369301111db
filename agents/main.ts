#!/usr/bin/env node
import { writeFileSync } from 'node:fs';
import { setFlagsFromString } from 'node:v8';
import { Command, CommanderError, Option } from 'commander';
import { version } from '../package.json';
import { InputError, messageOf, printable } from '../src-main/model/base/errors';
import { parseHubAddress, type HubAddress } from '../src-main/model/base/hub-address';
import { parseLinkSpeed, type LinkSpeed } from '../src-main/model/nodes/link-speeds';
import { DEFAULT_BUFFER_MIB, DEFAULT_INTERVAL_MS, startAgent } from './agent';
import { readCertificates } from './certificates';
import { parseCpuList } from './collectors/cpu-list';
import { findToken } from './token';

// Code that runs once a second never repays an optimising compiler, which would take as much CPU as all the sampling.
for (const flag of ['--no-opt', '--no-maglev', '--always-sparkplug']) setFlagsFromString(flag);

interface Flags {
  hub: HubAddress;
  caFile?: string;
  statusFile?: string;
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

function showStatus(message: string): void {
  log(message);
  const { statusFile } = program.opts<Partial<Flags>>();
  try {
    if (statusFile !== undefined) writeFileSync(statusFile, `${printable(message)}\n`);
  } catch (error) {
    log(`--status-file ${statusFile ?? ''} cannot be written: ${messageOf(error)}`);
  }
}

function fail(error: unknown): void {
  if (error instanceof CommanderError && error.exitCode === 0) return;
  if (!(error instanceof CommanderError)) showStatus(messageOf(error));
  process.exitCode = error instanceof InputError || error instanceof CommanderError ? 2 : 70;
}

async function run(flags: Flags): Promise<void> {
  const { STOKEHOLD_TOKEN } = process.env;
  // The programs that the agent asks about its machine have no need of it.
  delete process.env.STOKEHOLD_TOKEN;
  const token = (): string => findToken(flags.tokenFile, STOKEHOLD_TOKEN);
  token();
  const stop = await startAgent({
    hub: { ...flags.hub, ca: flags.caFile === undefined ? undefined : readCertificates(flags.caFile) },
    token,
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
    onStatus: showStatus,
    onRefused: fail,
  });
  process.once('SIGINT', stop).once('SIGTERM', stop);
}

const program: Command = new Command('stokehold-agent')
  .description("Streams this machine's CPU, memory, network and disk figures to a Stokehold hub.")
  .version(version)
  .requiredOption('--hub <url>', 'the agent address that the hub prints', (text) =>
    parseHubAddress(text, 'ws'),
  )
  .option('--token-file <file>', 'read the token from this file instead of STOKEHOLD_TOKEN')
  .option('--ca-file <file>', "trust this authority for the hub's own certificate, as PEM or DER")
  .option('--status-file <file>', 'keep one line on the state of the link in this file')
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
  .action(run);
program.parseAsync().catch(fail);
