import { monotonicMs } from '../../../agents/sampler';
import { openUplink } from '../../../agents/uplink';
import { parseHubAddress } from '../../../src-main/model/base/hub-address';
import { simulatedInventory, simulatedReading } from './simulated-node';

export interface SimulatedAgent {
  /** When each sample was handed to the uplink, on `performance.now()`. The first has seq 1. */
  sentMs: number[];
  stopSampling(): void;
  stop(): void;
}

/** The agent's own uplink, with a sample each second from a random moment on. */
export function simulateAgent(number: number, agentUrl: string, token: string): SimulatedAgent {
  const uplink = openUplink({
    ...{
      hub: parseHubAddress(agentUrl, 'ws'),
      token: () => token,
      bufferBytes: 2 ** 22,
      inventory: simulatedInventory(number),
    },
    onStatus: () => undefined,
    onRefused(error) {
      throw error;
    },
  });
  const sentMs: number[] = [];
  const firstMs = performance.now() + 1000 * Math.random();
  let timer = setTimeout(sample, firstMs - performance.now());
  function sample(): void {
    const seq = sentMs.push(performance.now());
    uplink.send({ seq, atMonoMs: monotonicMs(), intervalMs: 1000, ...simulatedReading(seq) }, []);
    timer = setTimeout(sample, Math.max(0, firstMs + 1000 * seq - performance.now()));
  }
  const stopSampling = (): void => {
    clearTimeout(timer);
  };
  return {
    sentMs,
    stopSampling,
    stop() {
      stopSampling();
      uplink.stop();
    },
  };
}
