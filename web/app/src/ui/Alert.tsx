import { CircleAlert } from "lucide-react";
import type { ReactElement, ReactNode } from "react";

/** Shows nothing while there is no message. */
export function Alert({ children, action }: { children?: string; action?: ReactNode }): ReactElement | null {
  if (!children) return null;
  return (
    <div className="alert" role="alert">
      <CircleAlert />
      <p>{children}</p>
      {action}
    </div>
  );
}
