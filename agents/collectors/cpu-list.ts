const HIGHEST_CPU_ID = 8191;

/** The kernel's list format, such as `0-3,8`. Undefined if the text is not one. */
export function parseCpuList(text: string): number[] | undefined {
  const cpus = new Set<number>();
  for (const part of text.split(',')) {
    const [, first, last = first] = /^(\d+)(?:-(\d+))?$/.exec(part.trim()) ?? [];
    if (first === undefined || Number(last) < Number(first) || Number(last) > HIGHEST_CPU_ID)
      return undefined;
    for (let id = Number(first); id <= Number(last); id++) cpus.add(id);
  }
  return [...cpus].sort((a, b) => a - b);
}
