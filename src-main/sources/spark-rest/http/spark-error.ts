import { InputError } from '../../../model/base/errors';

export type Trouble =
  /** Spark will answer soon. */
  | 'starting'
  /** The driver has exited. */
  | 'gone'
  /** Credentials are missing or were turned down, so asking again soon may lock an account. */
  | 'denied'
  /** The credentials, if any, do not reach as far as this path. */
  | 'forbidden'
  /** No answer came. */
  | 'unreachable'
  /** The server or its gateway is failing. */
  | 'unavailable'
  /** Something answered, but not what was asked for. */
  | 'unexpected';

export class SparkError extends InputError {
  constructor(
    readonly trouble: Trouble,
    message: string,
  ) {
    super(message);
  }
}

/** YARN's proxy has sent the request on to a History Server. */
export class FinishedError extends SparkError {
  constructor(
    root: string,
    /** The run's page there. */
    readonly historyUrl: string,
  ) {
    super('gone', `The application at ${root} has finished. Its run is at ${historyUrl}.`);
  }
}

export function troubleOf(error: unknown): Trouble | undefined {
  return error instanceof SparkError ? error.trouble : undefined;
}
