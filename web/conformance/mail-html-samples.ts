// Mail for mail-html.spec.ts. Each hostile sample tries one way in, so that none can hide another.
// $RUN becomes a call that the test notices, and $URL an address on the test's own server.

export const scripts: Record<string, string> = {
  "script element": "<script>$RUN</script>",
  "script in mixed case": "<ScRiPt\n>$RUN</sCrIpT\t>",
  "module script": '<script type="module">$RUN</script>',
  "script after the document": "<html><body></body></html><script>$RUN</script>",
  onerror: '<img src="data:," onerror="$RUN">',
  "onerror after a slash": '<img/src="data:,"/onerror=$RUN>',
  "onload of the body": '<body onload="$RUN">',
  onclick: '<p onclick="$RUN">Press</p>',
  onmouseover: '<table><tr><td onmouseover="$RUN">Point</td></tr></table>',
  ontoggle: '<details open ontoggle="$RUN"><summary>More</summary></details>',
  onanimationstart:
    '<style>@keyframes k { to { opacity: 0 } } p { animation: k 1s }</style><p onanimationstart="$RUN">Fade</p>',
  "javascript: link": '<a href="javascript:void $RUN">Open</a>',
  "javascript: link with entities": '<a href=" &#106;ava&Tab;Script&colon;void $RUN">Open</a>',
  "javascript: image map": '<map name="m"><area href="javascript:void $RUN"></map>',
  "javascript: form": '<form action="javascript:void $RUN"><button>Go</button></form>',
  "javascript: formaction": '<form><button formaction="javascript:void $RUN">Go</button></form>',
  "javascript: frame": '<iframe src="javascript:void parent.$RUN"></iframe>',
  "frame with srcdoc": '<iframe srcdoc="&lt;script&gt;parent.$RUN&lt;/script&gt;"></iframe>',
  "SVG onload": '<svg onload="$RUN"></svg>',
  "SVG script": "<svg><script>$RUN</script></svg>",
  "SVG link": '<svg><a xlink:href="javascript:void $RUN"><text y="20">Open</text></a></svg>',
  "SVG foreignObject": '<svg><foreignObject><img src="data:," onerror="$RUN"></foreignObject></svg>',
  "MathML handler": '<math><mi onclick="$RUN">x</mi></math>',
  "MathML holding HTML": '<math><mtext><img src="data:," onerror="$RUN"></mtext></math>',
  "noscript ended in an attribute": '<noscript><p title="</noscript><img src=data:, onerror=$RUN>"></p>',
  "style ended in an attribute": '<style><p title="</style><img src=data:, onerror=$RUN>"></p>',
  "textarea ended in a comment": "<textarea><!--</textarea><img src=data:, onerror=$RUN>--></textarea>",
  "comment that ends at once": "<!--><img src=data:, onerror=$RUN>-->",
  "CDATA outside SVG": "<![CDATA[><img src=data:, onerror=$RUN>]]>",
  "style inside SVG": "<svg><style><img src=data:, onerror=$RUN></style></svg>",
  "mutation by nested forms":
    "<form><math><mtext></form><form><mglyph><style></math><img src=data:, onerror=$RUN>",
  "mutation by a table in MathML":
    "<math><mtext><table><mglyph><style><img src=data:, onerror=$RUN></style></mglyph></table></mtext></math>",
};

/** Harmless as they stand. They aim at the step that copies `<style>` rules into attributes. */
export const againstInlining: Record<string, string> = {
  "double quote in a rule": `<style>p { font-family: '" onclick="$RUN" x="' }</style><p>Text</p>`,
  "single quote in a rule": `<style>p { font-family: "' onclick='$RUN' x='" }</style><p>Text</p>`,
  "escaped tag in a rule": String.raw`<style>p { font-family: "\22\3e\3c/style\3e\3cimg src=$URL\3e" }</style><p>Text</p>`,
  "url in a string": `<p style='font-family: "a;background:url($URL);"'>Text</p>`,
};

const styled = (declarations: string) => `<div style="${declarations}">Text</div>`;
const sheet = (rules: string) => `<style>${rules}</style><div>Text</div>`;

export const requests: Record<string, string> = {
  "img src": '<img src="$URL">',
  "img src without a scheme": '<img src="//$HOST$PATH">',
  "img src with backslashes": String.raw`<img src="\\$HOST$PATH">`,
  "img src with a broken scheme": '<img src=" HT&#10;TP://$HOST$PATH">',
  "img src on the app's origin": '<img src="$PATH">',
  "image element": '<image src="$URL">',
  srcset: '<img srcset="$URL 1x">',
  "picture source": '<picture><source srcset="$URL"><img alt=""></picture>',
  "background of the body": '<body background="$URL">Text</body>',
  "background of a cell": '<table><tr><td background="$URL">Text</td></tr></table>',
  poster: '<video poster="$URL"></video>',
  audio: '<audio src="$URL" preload="auto"></audio>',
  "image button": '<input type="image" src="$URL">',
  form: '<form action="$URL" method="post"><input name="password"><button>Sign in</button></form>',
  "script src": '<script src="$URL"></script>',
  iframe: '<iframe src="$URL"></iframe>',
  frameset: '<frameset><frame src="$URL"></frameset>',
  object: '<object data="$URL"></object>',
  embed: '<embed src="$URL">',
  "meta refresh": '<meta http-equiv="refresh" content="0; url=$URL">',
  base: '<base href="$URL/"><img src="picture">',
  "linked style sheet": '<link rel="stylesheet" href="$URL">',
  preload: '<link rel="preload" as="image" href="$URL">',
  "SVG image": '<svg><image href="$URL" width="9" height="9"/></svg>',
  "SVG use": '<svg><use href="$URL#shape"/></svg>',
  "@import": sheet('@import "$URL";'),
  "@import url": sheet("@import url($URL);"),
  "@font-face": sheet("@font-face { font-family: f; src: url($URL) } div { font-family: f }"),
  "url in a rule": sheet("div { background: red url('$URL') }"),
  "url in @media": sheet("@media screen { div { background-image: url($URL) } }"),
  "url in a body rule": sheet("body { background: url($URL) }"),
  "url in ::before": sheet("div::before { content: url($URL) }"),
  "url in an attribute": styled("background-image: url($URL)"),
  "url in capitals": styled("BACKGROUND: URL( '$URL' )"),
  "url with entities": styled("background: &#117;rl&lpar;$URL)"),
  "escaped url": styled(String.raw`background: \75 r\6c($URL)`),
  "escaped url in a rule": sheet(String.raw`div { b\61 ckground: u\rl("$URL") }`),
  "url among comments": styled("background:/* ; */url('$URL'/* ) */)/**/"),
  "url between quoted comment marks": styled("font-family: '/*'; background: url($URL); quotes: '*/' ''"),
  "unclosed url": styled("background: url($URL"),
  "url after a gradient": styled("background: linear-gradient(red, transparent), url($URL)"),
  "image-set": styled("background-image: image-set('$URL' 1x)"),
  "-webkit-image-set": styled("background: -webkit-image-set('$URL' 1x)"),
  "var()": styled("--picture: url($URL); background: var(--picture)"),
  "var() fallback": styled("background: var(--none, url($URL))"),
  "var() in image-set": styled("--at: '$URL'; background: image-set(var(--at) 1x)"),
  "list-style": '<ul style="list-style: url($URL)"><li>Text</li></ul>',
  "border-image": styled("border: 9px solid; border-image: url($URL) 9"),
  content: styled("content: url($URL)"),
  cursor: styled("cursor: url($URL), auto"),
  mask: styled("mask-image: url($URL)"),
};

export const newsletter = `<html><head><style>
  body { background-color: #e8eef4; font-family: Georgia, serif; color: #223344 }
  table.sheet { width: 560px; margin: 0 auto; background: #ffffff; border-collapse: collapse }
  .sheet td { padding: 12px 20px; border-bottom: 2px dotted #99aabb }
  h1 { font-size: 30px; letter-spacing: 1px; text-transform: uppercase; color: rgb(150, 30, 60) }
  .lead { font: italic 18px/27px Verdana, sans-serif; color: gray }
  #offer { color: #006644 !important; font-weight: 700 }
  a.button { display: inline-block; padding: 8px 24px; border-radius: 6px; background-color: #0055aa;
    color: white; text-decoration: none }
</style></head><body>
<table class="sheet">
  <tr><td colspan="2" align="center"><img src="cid:logo@example.net" alt="Logo" width="48" height="48">
    <h1>Garden news</h1></td></tr>
  <tr><td colspan="2"><p class="lead" style="color: #553311">Bulbs go in this month</p></td></tr>
  <tr><td bgcolor="#fff4cc" width="200" valign="top">Tulips</td>
    <td align="right"><span id="offer" style="color: red">Half price</span></td></tr>
  <tr><td colspan="2"><a class="button" href="$URL">See the list</a></td></tr>
</table>
</body></html>`;
