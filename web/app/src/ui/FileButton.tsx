import { useRef, type ComponentProps, type ReactElement } from "react";

type Props = { accept?: string; onChoose: (files: File[]) => void } & Omit<ComponentProps<"button">, "ref">;

export function FileButton({ accept, onChoose, ...button }: Props): ReactElement {
  const input = useRef<HTMLInputElement>(null);
  return (
    <>
      <button className="quiet" {...button} onClick={() => input.current?.click()} />
      <input
        ref={input}
        type="file"
        accept={accept}
        multiple
        hidden
        onChange={(event) => {
          onChoose([...(event.target.files ?? [])]);
          // Else choosing the same file again would fire no event.
          event.target.value = "";
        }}
      />
    </>
  );
}
