import { useEffect, useRef, useState, type ReactElement, type ReactNode } from "react";
import { useTranslation } from "react-i18next";

/** The end of what is loaded of a list. Scrolling to it presses its button, once. */
export function EndOfList({ onReach }: { onReach: () => void }): ReactElement {
  const { t } = useTranslation("ui");
  const button = useRef<HTMLButtonElement>(null);
  useEffect(() => {
    const observer = new IntersectionObserver((entries) => {
      if (!entries.some(({ isIntersecting }) => isIntersecting)) return;
      observer.disconnect();
      button.current?.click();
    });
    if (button.current) observer.observe(button.current);
    return () => observer.disconnect();
  }, []);
  return (
    <li className="more">
      <button ref={button} className="quiet" onClick={onReach}>
        {t("showMore")}
      </button>
    </li>
  );
}

/** For a list whose pages are components: shows the next page once the end of this one is reached. */
export function More({ children }: { children: ReactNode }): ReactElement {
  const [shown, setShown] = useState(false);
  return shown ? <>{children}</> : <EndOfList onReach={() => setShown(true)} />;
}
