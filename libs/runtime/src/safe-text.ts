const CONTROLS = /[\p{Cc}\p{Bidi_Control}]/gu;

/** Hides the passwords and secret parameters of any URL in the text. */
export function redact(text: string): string {
  return text
    .replace(/(:\/\/[^\s/:@]*):[^\s/]*@/g, '$1:***@')
    .replace(/([?&][\w.-]*(?:password|secret|token|key|signature|credential)[\w.-]*=)[^\s&"]+/gi, '$1***');
}

/** Text from a feed or a file must not steer the terminal that shows it, or turn round the text beside it. */
export function escapeControls(text: string): string {
  return text.replace(CONTROLS, (control) =>
    control < '\u0100' ? `\\x${hexOf(control, 2)}` : `\\u${hexOf(control, 4)}`,
  );
}

/** As `escapeControls`, for JSON text, which stays valid and keeps its lines. */
export function escapeControlsInJson(json: string): string {
  return json.replace(CONTROLS, (control) => (control === '\n' ? control : `\\u${hexOf(control, 4)}`));
}

function hexOf(character: string, digits: number): string {
  return character.charCodeAt(0).toString(16).padStart(digits, '0');
}
