import { startAgent } from '../../../agents/agent';
import { messageOf } from '../../model/base/errors';
import type { Tokens } from '../data-folder/tokens';

/** Runs an agent in the hub's own process, and returns a function that stops it. */
export function streamThisMachine(
  authority: string,
  tokens: Tokens,
  onProblem: (message: string) => void,
): () => Promise<void> {
  const failed = (error: unknown): void => {
    onProblem(`This machine is not being streamed: ${messageOf(error)}`);
  };
  // Its inventory takes a moment, which the dashboard need not wait for.
  const starting = startAgent({
    hub: { url: new URL(`ws://${authority}`) },
    token: () => tokens.current('agent'),
    log: () => undefined,
    onStatus: () => undefined,
    onRefused: failed,
  }).catch(failed);
  return async () => (await starting)?.();
}
