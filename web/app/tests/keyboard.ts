// Whether a screen works without a pointer.

import { expect, type Locator, type Page } from "@playwright/test";

const CONTROLS = "a[href], button, input, select, textarea, summary, [tabindex='0']";

/** What takes a pointer's action and not the focus, and how the keyboard does the same. */
const OTHER_WAYS = {
  ".rows li": "Dragging mail to a folder: the menu Move to, or v.",
  ".branch": "Dropping mail on a folder: the same.",
  ".composer": "Dropping files: the button Attach.",
  "[role=listbox], [role=option]": "The arrow keys and Enter, in the field that has the list.",
  ".sidebar nav": "It hears the clicks of its links, which Enter makes too.",
  ".menu, .formats": "They only keep the focus where it is while one of their buttons is pressed.",
};

/** The elements that have a pointer handler from React, are no control, and are not listed above. */
export function pointerOnly(page: Page): Promise<string[]> {
  return page.evaluate(
    (allowed) => {
      const all = [...document.querySelectorAll("#root *")].map((element) => {
        const props = Object.entries(element).find(([key]) => key.startsWith("__reactProps"))?.[1] as object | undefined;
        return { element, names: Object.keys(props ?? {}) };
      });
      if (!all.some(({ names }) => names.length)) return ["React's handlers cannot be read"];
      return all
        .filter(({ names }) => names.some((name) => /^on(Click|Double|Context|Mouse|Pointer|Touch|Drag|Drop)/.test(name)))
        .filter(({ element }) => !element.matches(allowed))
        .map(({ element }) => `only for a pointer: ${element.outerHTML.slice(0, 120)}`);
    },
    [`:is(${CONTROLS}):not([tabindex^='-'])`, ...Object.keys(OTHER_WAYS)].join(),
  );
}

/** Goes round the page with the real Tab key, and gives the controls that it missed. The focus ends where it began. */
export async function missedByTab(page: Page): Promise<string[]> {
  const round = await page.evaluateHandle((selector) => {
    const start = document.activeElement as HTMLElement;
    const controls = [...document.querySelectorAll(selector)];
    // One that `visibility` hides until the pointer is over it counts, and Tab misses it.
    const left = new Set(controls.filter((one) => one.checkVisibility() && !one.closest(":disabled, [inert]")));
    addEventListener("focusin", ({ target }) => left.delete(target as Element));
    return { start, left: () => [...left].filter(({ isConnected }) => isConnected) };
  }, CONTROLS);
  const countLeft = () => round.evaluate(({ left }) => left().length);
  // A date has several stops, and so has a mail with links.
  for (let spare = 4, count = await countLeft(); count && spare; spare--, count = await countLeft()) {
    await Promise.all(Array.from({ length: count + 8 }, () => page.keyboard.press("Tab")));
  }
  return round.evaluate(({ start, left }) => {
    (document.activeElement as HTMLElement).blur();
    start.focus();
    return left().map(({ outerHTML }) => `missed by Tab: ${outerHTML.slice(0, 120)}`);
  });
}

/** Presses Tab until the control has the focus, and then the key. */
export async function reach(control: Locator, key?: string, step: "Tab" | "Shift+Tab" = "Tab"): Promise<void> {
  const { keyboard } = control.page();
  await expect(control).toBeVisible();
  const element = await control.elementHandle();
  for (let n = 0; n < 120 && !(await element.evaluate((one) => one === document.activeElement)); n++) {
    await keyboard.press(step);
  }
  await expect(control).toBeFocused();
  if (key) await keyboard.press(key);
}
