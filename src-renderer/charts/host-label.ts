/** A host's domain is the same on every track, and would crowd out what tells them apart. Short names and addresses stay whole. */
export function withoutDomain(label: string): string {
  return label.length > 16 && !label.includes('@')
    ? label.replace(/(?<=[a-z][\w-]*)(\.[\w-]+)+$/i, '')
    : label;
}
