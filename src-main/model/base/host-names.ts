/** A name or address without the parts that vary in how it is written. */
export function canonical(name: string): string {
  return name
    .toLowerCase()
    .replace(/^\[(.*)]$/, '$1')
    .replace(/^::ffff:(?=\d+\.)|%.*$|\.$/g, '');
}

export function isLoopback(name: string): boolean {
  return /^(localhost(\.localdomain)?|127(\.\d+){3}|::1|(0:){7}1)$/.test(canonical(name));
}
