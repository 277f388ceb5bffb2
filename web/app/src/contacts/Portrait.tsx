import type { ReactElement } from "react";
import { Avatar } from "../ui/Avatar";
import { photoOf, titleOf } from "./data";

export function Portrait({ data }: { data: unknown }): ReactElement {
  const photo = photoOf(data);
  return photo ? <img className="avatar" src={photo} alt="" /> : <Avatar name={titleOf(data)} />;
}
