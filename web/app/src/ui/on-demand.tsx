import { Component, lazy, Suspense, type ComponentType, type ReactElement, type ReactNode } from "react";
import { textsOf } from "../i18n/language";
import { Alert } from "./Alert";
import { Pending } from "./Pending";

const t = textsOf("ui");

/** Without this, code that does not load would take the whole page with it, and an open draft too. */
class LoadFailure extends Component<{ children: ReactNode }, { failed: boolean }> {
  override state = { failed: false };

  static getDerivedStateFromError(): { failed: boolean } {
    return { failed: true };
  }

  override render(): ReactNode {
    if (!this.state.failed) return this.props.children;
    // Browsers remember a failed import, and an upgrade renames the files. Only a reload helps with both.
    return <Alert action={<button onClick={() => location.reload()}>{t("reload")}</button>}>{t("notLoaded")}</Alert>;
  }
}

/** A component whose code is fetched when it is first shown. */
export function onDemand<Props extends object>(
  load: () => Promise<ComponentType<Props>>,
): (props: Props) => ReactElement {
  const Loaded = lazy(async () => ({ default: await load() })) as unknown as ComponentType<Props>;
  return function OnDemand(props) {
    return (
      <LoadFailure>
        <Suspense fallback={<Pending />}>
          <Loaded {...props} />
        </Suspense>
      </LoadFailure>
    );
  };
}
