import { IcebergError } from './error';

/** A service's URL from a setting. One that holds a password is refused, so that messages can show it. */
export function serviceAddress(url: string, setting: string): string {
  const parsed = URL.canParse(url) ? new URL(url) : undefined;
  if (
    parsed === undefined ||
    !/^https?:$/.test(parsed.protocol) ||
    parsed.username + parsed.password + parsed.search !== ''
  ) {
    throw new IcebergError(
      'unsupported',
      `${setting} must be an http or https URL with no user, password or query.`,
    );
  }
  return parsed.origin + parsed.pathname.replace(/\/+$/, '');
}
