import { useState, type ReactElement, type ReactNode } from "react";

/** The end of a page of a list: a button, and once that is pressed, the next page. */
export function More({ children }: { children: ReactNode }): ReactElement {
  const [shown, setShown] = useState(false);
  if (shown) return <>{children}</>;
  return (
    <li className="more">
      <button onClick={() => setShown(true)}>Show older</button>
    </li>
  );
}
