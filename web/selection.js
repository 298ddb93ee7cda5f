// What the operator is looking at. It belongs to this browser, not to the show.

import { announce } from "./state.js";

export const selection = {
  /** Never empty. The last is the one whose wave is drawn. */
  sources: [1],
  /** An index of the venue's speakers. */
  speaker: 0,
  tab: "sources",
  /** On a phone, the plan covers the tab. */
  planInFront: true,
  /** The cue that GO will recall in place of the next; empty for none. */
  cue: "",
  /** A tap on the plan adds to the selection, and a drag over the floor selects. */
  several: false,
};

/** @param {Partial<typeof selection>} change */
export function select(change) {
  Object.assign(selection, change);
  announce();
}

export function leadingSource() {
  return selection.sources[selection.sources.length - 1];
}

/** Takes a source into the selection, or out of it. @param {number} id */
export function toggleSource(id) {
  const others = selection.sources.filter((each) => each !== id);
  const leaves = others.length > 0 && others.length < selection.sources.length;
  select({ sources: leaves ? others : [...others, id] });
}

/** Whether a click is meant to add to the selection. @param {MouseEvent} event */
export function isAdding({ shiftKey, ctrlKey, metaKey }) {
  return selection.several || shiftKey || ctrlKey || metaKey;
}
