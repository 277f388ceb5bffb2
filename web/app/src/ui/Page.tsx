import type { ReactElement, ReactNode } from "react";
import { Back } from "./Back";
import { useTitle } from "./use-title";

interface Props {
  title: string;
  /** The page above this one. */
  back?: string;
  action?: ReactNode;
  children: ReactNode;
}

export function Page({ title, back, action, children }: Props): ReactElement {
  useTitle(title);
  return (
    <div className="page">
      <div className="stack">
        <header className="heading">
          {back && <Back to={back} />}
          <h1>{title}</h1>
          {action}
        </header>
        {children}
      </div>
    </div>
  );
}
