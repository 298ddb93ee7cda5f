// Telling the operator something, and asking before a step that would be loud or hard to take back.

import { find, setText } from "./dom.js";

export const NOTICE_MS = 6000;

const notice = find("notice", HTMLElement);
const dialog = find("question", HTMLDialogElement);
let timer = 0;

/** @param {string} text */
export function tell(text) {
  setText(notice, text);
  notice.hidden = false;
  clearTimeout(timer);
  timer = setTimeout(() => (notice.hidden = true), NOTICE_MS);
}

/**
 * Resolves to whether the operator agreed. Cancel has the focus, so a second Enter says no.
 * @param {string} question @param {string} action the word on the button that agrees
 * @returns {Promise<boolean>}
 */
export function ask(question, action) {
  setText(find("question-text", HTMLElement), question);
  setText(find("question-yes", HTMLElement), action);
  dialog.returnValue = "";
  // The key that led here must not also press a button of the dialog.
  setTimeout(() => dialog.showModal());
  return new Promise((resolve) => {
    dialog.onclose = () => resolve(dialog.returnValue === "yes");
  });
}
