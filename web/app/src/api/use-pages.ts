import { useEffect, useRef, useState } from "react";
import { messageOf } from "../ui/use-action";
import { useChanges, type Topic } from "./feed";

export interface Pages<Page> {
  /** Empty until the first has come. */
  pages: Page[];
  failure?: string;
  /** Absent at the end of the list. */
  more?: () => void;
  reload: () => void;
}

type Load<Page> = (after?: string) => Promise<Page>;

/** A list that grows by pages, and is loaded anew when one of the topics changes. Another `load` starts it afresh. */
export function usePages<Page extends { next?: string }>(load: Load<Page>, ...topics: Topic[]): Pages<Page> {
  const [state, setState] = useState<{ load: Load<Page>; pages: Page[]; failure?: string }>();
  const controls = useRef<{ reload: () => void; more: (count: number) => void }>();

  useEffect(() => {
    let pages: Page[] = [];
    let queue = Promise.resolve();
    let isReloadDue = false;
    let stopped = false;

    /** One at a time, since each page starts at the cursor of the one before. */
    function extend(from: () => Page[], count: () => number): void {
      queue = queue.then(async () => {
        const fresh = from();
        let failure: string | undefined;
        try {
          while (!stopped && (!fresh.length || (fresh.length < count() && fresh.at(-1)?.next))) {
            fresh.push(await load(fresh.at(-1)?.next));
          }
          pages = fresh;
        } catch (error) {
          failure = messageOf(error);
        }
        if (!stopped) setState({ load, pages, failure });
      });
    }
    function startOver(): Page[] {
      isReloadDue = false;
      return [];
    }
    function reload(): void {
      if (!isReloadDue) extend(startOver, () => pages.length);
      isReloadDue = true;
    }

    controls.current = {
      reload,
      more: (count) =>
        extend(
          () => [...pages],
          () => count,
        ),
    };
    reload();
    return () => void (stopped = true);
  }, [load]);

  const reload = (): void => controls.current?.reload();
  useChanges(topics, reload);

  const { pages = [], failure } = state?.load === load ? state : {};
  const more = pages.at(-1)?.next ? () => controls.current?.more(pages.length + 1) : undefined;
  return { pages, failure, more, reload };
}

export function nextOf(pageInfo: { hasNextPage: boolean; endCursor: string | null }): string | undefined {
  return (pageInfo.hasNextPage && pageInfo.endCursor) || undefined;
}
