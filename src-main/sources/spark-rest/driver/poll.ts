import type { z } from 'zod';
import type { Entities, EntityLists } from '../../../model/run/run';
import type { Task } from '../../../model/run/task';

/** What the followers of jobs, stages, tasks and the rest share during one pass over the driver. */
export interface Poll {
  /** `path` follows the application's address. Undefined means that Spark has no such thing. */
  get<Body>(path: string, schema: z.ZodType<Body>): Promise<Body | undefined>;
  /** For lists that every running application has. */
  list<Item>(path: string, schema: z.ZodType<Item[]>): Promise<Item[]>;
  put<Kind extends keyof Entities>(kind: Kind, entities: EntityLists[Kind]): void;
  putTasks(tasks: Task[]): void;
  /** The driver's time when the previous pass began: when anything now missing was last seen. */
  previousMs: number;
}

/** A filter that passes an entity only when it differs from the last one seen with its id. */
export function changeFilter(): (entity: { id: string | number }) => boolean {
  const latest = new Map<string | number, string>();
  return (entity) => {
    const json = JSON.stringify(entity);
    const changed = latest.get(entity.id) !== json;
    latest.set(entity.id, json);
    return changed;
  };
}
