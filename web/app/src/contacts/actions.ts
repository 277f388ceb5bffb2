import { accepted, mutate } from "../api/client";
import { reload } from "../api/feed";
import type { ContactFragment } from "../generated/graphql";
import { removeAtOnce } from "../history/removed";
import { explain } from "../i18n/explain";
import { textsOf } from "../i18n/language";
import { report } from "../ui/Snackbar";
import { titleOf } from "./data";
import { DeleteContact, RestoreContact } from "./operations";

const t = textsOf("contacts");

export async function restore(id: string, revision: number): Promise<void> {
  accepted((await mutate(RestoreContact, { id, revision })).groupwareObjectRestore);
  reload("GROUPWARE_OBJECT");
}

export async function remove({ id, revision, data }: ContactFragment): Promise<void> {
  const name = titleOf(data);
  await removeAtOnce(id, async () => {
    accepted((await mutate(DeleteContact, { id })).groupwareObjectDelete);
    return revision;
  }).catch((error: unknown) => {
    throw new Error(t("notDeleted", { name, why: explain(error) }), { cause: error });
  });
  report({ text: t("wasDeleted", { name }), undo: () => restore(id, revision) });
}
