import { useTranslation } from "react-i18next";
import { useLocation } from "wouter";
import type { SummaryFragment } from "../generated/graphql";
import { senderOf } from "../mail/message-parts";
import { nameOf } from "../ui/words";
import { addressOfRules } from "./paths";
import { useScripts } from "./store";
import { useMayEdit } from "./use-may-edit";

/** "Filter mail like this", for the menu of a mail that a rule could have taken. */
export function useFilterItem(message: SummaryFragment): { label: string; onChoose: () => void }[] {
  const { t } = useTranslation("rules");
  const [, navigate] = useLocation();
  const { role, identity } = message.mailbox;
  const { scripts } = useScripts()(identity.id);
  const mayEdit = useMayEdit(identity.id);
  const sender = senderOf(message);
  if (!sender || !mayEdit || scripts === null || role === "SENT" || role === "DRAFTS") return [];
  const query = new URLSearchParams({ from: sender.address, name: nameOf(sender) }).toString();
  return [{ label: t("filterLikeThis"), onChoose: () => navigate(`${addressOfRules(identity.id)}?${query}`) }];
}
