// What the operator is looking at. It belongs to this browser, not to the show.

export const selection = {
  source: 1,
  /** An index of the venue's speakers. */
  speaker: 0,
  tab: "sources",
};

/** Dispatches "change". */
export const selectionEvents = new EventTarget();

/** @param {Partial<typeof selection>} change */
export function select(change) {
  Object.assign(selection, change);
  selectionEvents.dispatchEvent(new Event("change"));
}
