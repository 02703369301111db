import { desktop } from '../../state/desktop';

/** A file that was chosen or dropped, with its path from the folder that came with it. */
export interface Picked {
  file: File;
  name: string;
}

/** What was chosen: the desktop app can say where that lies, while a browser has only the files' contents. */
export type Choice = { paths: string[] } | { files: Picked[] };

function pathsOf(files: File[]): string[] | undefined {
  const paths = files.map((file) => {
    const path = desktop?.pathOf(file) ?? '';
    // Of a chosen folder, the page sees only the files. The hub needs the folder, to follow a rolling log.
    const [, ...inside] = file.webkitRelativePath.split('/');
    return inside.length > 0 && path !== '' ? path.slice(0, -inside.join('/').length - 1) : path;
  });
  return paths.length > 0 && !paths.includes('') ? [...new Set(paths)] : undefined;
}

export function choiceOfInput(files: File[]): Choice {
  const paths = pathsOf(files);
  return paths
    ? { paths }
    : { files: files.map((file) => ({ file, name: file.webkitRelativePath || file.name })) };
}

async function filesUnder(entry: FileSystemEntry): Promise<Picked[]> {
  if (entry.isFile) {
    const file = await new Promise<File>((resolve, reject) => {
      (entry as FileSystemFileEntry).file(resolve, reject);
    });
    return [{ file, name: entry.fullPath.slice(1) }];
  }
  const reader = (entry as FileSystemDirectoryEntry).createReader();
  const found: Picked[] = [];
  // A folder's entries come a hundred at a time.
  for (;;) {
    const entries = await new Promise<FileSystemEntry[]>((resolve, reject) => {
      reader.readEntries(resolve, reject);
    });
    if (entries.length === 0) return found;
    for (const each of entries) found.push(...(await filesUnder(each)));
  }
}

/** It must be called during the drop event, after which the transfer is empty. */
export async function choiceOfDrop(transfer: DataTransfer): Promise<Choice> {
  const files = [...transfer.files];
  const entries = [...transfer.items].flatMap((item) => item.webkitGetAsEntry() ?? []);
  if (pathsOf(files) || entries.length === 0) return choiceOfInput(files);
  return { files: (await Promise.all(entries.map(filesUnder))).flat() };
}
