/** Hides the passwords and secret parameters of any URL in the text. */
export function redact(text: string): string {
  return text
    .replace(/(:\/\/[^\s/:@]*):[^\s/]*@/g, '$1:***@')
    .replace(/([?&][\w.-]*(?:password|secret|token|key|signature|credential)[\w.-]*=)[^\s&"]+/gi, '$1***');
}

/** Text from a feed or a file must not steer the terminal that shows it. */
export function escapeControls(text: string): string {
  return text.replace(/\p{Cc}/gu, (control) => `\\x${control.charCodeAt(0).toString(16).padStart(2, '0')}`);
}
