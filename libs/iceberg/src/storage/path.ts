/** One spelling for each file or folder, to compare paths by: engines differ in the scheme that they write. */
export function canonicalPath(path: string): string {
  return withoutEndSlash(path.replace(/^file:(\/\/)?/, '').replace(/^s3[an]:/, 's3:'));
}

export function withoutEndSlash(path: string): string {
  return path.replace(/\/+$/, '');
}
