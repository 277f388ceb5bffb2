// Marking notifications as read. It shows at once, in the list and the sidebar, and is put back if it fails.

import { accepted, mutate } from "../api/client";
import { Store, useStore } from "../api/store";
import { useMe, type Me } from "../shell/me";
import { MarkRead } from "./operations";

interface Mark {
  ids: string[];
  isAll: boolean;
  isDone: boolean;
  /** The answer whose count of unread ones is from before this mark. */
  me: Me;
}

const marks = new Store<Mark[]>([]);

interface Marks {
  unreadCount: number;
  isMarked: (id: string) => boolean;
  /** With `isAll`, also those that are not loaded. */
  markRead: (ids: string[], isAll: boolean) => Promise<void>;
}

export function useMarks(): Marks {
  const me = useMe();
  const all = useStore(marks);

  async function markRead(ids: string[], isAll: boolean): Promise<void> {
    const mark = { ids, isAll, isDone: false, me };
    const replace = (...next: Mark[]): void => marks.set([...marks.get().filter((other) => other !== mark), ...next]);
    replace(mark);
    try {
      accepted((await mutate(MarkRead, { ids: isAll ? null : ids })).notificationsMarkRead);
      replace({ ...mark, isDone: true });
    } catch (error) {
      replace();
      throw error;
    }
  }

  const uncounted = all.filter((mark) => !mark.isDone || mark.me === me);
  const count = uncounted.reduce((left, { ids, isAll }) => (isAll ? 0 : left - ids.length), me.unreadNotificationCount);
  return { unreadCount: Math.max(count, 0), isMarked: (id) => all.some(({ ids }) => ids.includes(id)), markRead };
}
