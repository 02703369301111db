import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { codeOf, InputError, messageOf } from '../model/base/errors';
import type { Experiment, ExperimentSummary } from '../model/tuning/experiment';
import { writeAtomically } from '../sources/versioned-file';
import { tryLock } from '../store/lock';
import { experimentText, parseExperiment } from './experiment-format';

/** Each experiment is a folder of its own, apart from the hub's database, so that a terminal can tune beside the app. */

export interface StoredExperiment {
  experiment: Experiment;
  folder: string;
}

export interface OpenExperiment extends StoredExperiment {
  save: () => void;
}

export interface ExperimentStore {
  /** Newest first. */
  list(): ExperimentSummary[];
  has(id: number): boolean;
  read(id: number): StoredExperiment;
  create(experiment: Omit<Experiment, 'id'>): number;
  /** Only one process changes an experiment at a time. What `change` has saved stays, though it then fails. */
  edit<Result>(id: number, change: (open: OpenExperiment) => Result | Promise<Result>): Promise<Result>;
  remove(id: number): Promise<void>;
}

export const recordingPath = ({ folder }: StoredExperiment, run: number): string =>
  join(folder, `run-${run}.stokehold`);
export const outputPath = ({ folder }: StoredExperiment, run: number): string =>
  join(folder, `run-${run}.log`);

export function isAlive(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return codeOf(error) === 'EPERM';
  }
}

export function openExperimentStore(dataDir: string): ExperimentStore {
  const root = resolve(dataDir, 'experiments');
  const folderOf = (id: number): string => join(root, String(id));
  const pathOf = (id: number): string => join(folderOf(id), 'experiment.json');
  const has = (id: number): boolean => existsSync(pathOf(id));
  const ids = (): number[] =>
    (existsSync(root) ? readdirSync(root) : [])
      .filter((name) => /^[1-9]\d{0,8}$/.test(name))
      .map(Number)
      .sort((a, b) => b - a);

  function read(id: number): StoredExperiment {
    try {
      return { experiment: parseExperiment(id, pathOf(id), readFileSync(pathOf(id))), folder: folderOf(id) };
    } catch (error) {
      if (error instanceof InputError) throw error;
      throw new InputError(
        codeOf(error) === 'ENOENT'
          ? `There is no experiment ${id} in ${root}.`
          : `${pathOf(id)} cannot be read: ${messageOf(error)}.`,
      );
    }
  }

  function summaryOf(id: number): ExperimentSummary {
    try {
      const { name, aim, createdMs, status, trials, progress } = read(id).experiment;
      return {
        id,
        name,
        aim,
        createdMs,
        status,
        trials: trials.length - 1,
        isRunning: progress !== null && isAlive(progress.pid),
      };
    } catch (error) {
      const problem = messageOf(error);
      return {
        id,
        name: `Experiment ${id}`,
        aim: 'time',
        createdMs: 0,
        status: problem,
        trials: 0,
        isRunning: false,
        problem,
      };
    }
  }

  async function locked<Result>(id: number, work: () => Result | Promise<Result>): Promise<Result> {
    if (!has(id)) read(id);
    const release = tryLock(join(folderOf(id), 'lock'));
    if (!release) throw new InputError(`Experiment ${id} is under way. Stop it, or wait for it to end.`);
    try {
      return await work();
    } finally {
      release();
    }
  }

  return {
    list: () => ids().filter(has).map(summaryOf),
    has,
    read,
    create(experiment) {
      try {
        mkdirSync(root, { recursive: true, mode: 0o700 });
        let id = (ids()[0] ?? 0) + 1;
        // This makes nothing if another process has just taken the number.
        while (mkdirSync(folderOf(id), { recursive: true }) === undefined) id++;
        writeAtomically(pathOf(id), experimentText({ ...experiment, id }));
        return id;
      } catch (error) {
        throw new InputError(
          `${root} cannot be used: ${messageOf(error)}. Choose another folder with --data-dir.`,
        );
      }
    },
    edit: (id, change) =>
      locked(id, () => {
        const stored = read(id);
        const save = (): void => {
          writeAtomically(pathOf(id), experimentText(stored.experiment));
        };
        return change({ ...stored, save });
      }),
    async remove(id) {
      await locked(id, () => {
        rmSync(pathOf(id));
      });
      rmSync(folderOf(id), { recursive: true, force: true });
    },
  };
}
