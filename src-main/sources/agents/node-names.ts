import type { Inventory } from '../../model/nodes/node';

/** A boot id lasts through a change of address, and an address through a reboot. */
function isSameMachine(a: Inventory, b: Inventory | undefined): boolean {
  return (
    b !== undefined &&
    ((a.bootId !== undefined && a.bootId === b.bootId) || a.addresses[0] === b.addresses[0])
  );
}

/**
 * The node that an agent streams as. Cloned machines share a host name, so one that finds its name in use by another
 * machine becomes NAME@ADDRESS, and stays that.
 */
export function nameFor(
  inventory: Inventory,
  knownAs: (host: string) => Inventory | undefined,
  isConnected: (host: string) => boolean,
): string {
  const { host, addresses, bootId } = inventory;
  const own = `${host.slice(0, 200)}@${(addresses[0] ?? bootId ?? '').slice(0, 50)}`;
  if (knownAs(own)) return own;
  return isConnected(host) && !isSameMachine(inventory, knownAs(host)) ? own : host;
}
