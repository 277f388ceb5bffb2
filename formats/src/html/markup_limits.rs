//! Whether HTML can be parsed and styled in bounded time, memory and stack.
//!
//! Only a real parser can tell how markup nests. So one is run on it piece by piece, keeps no tree,
//! and is stopped at the first limit.

use std::{
    borrow::Cow,
    cell::{Cell, RefCell},
    collections::HashSet,
    rc::Rc,
};

use html5ever::{
    Attribute, ParseOpts, Parser, QualName, local_name, ns,
    tendril::{StrTendril, TendrilSink},
    tree_builder::{ElementFlags, NodeOrText, QuirksMode, TreeSink},
};

const MOST_ELEMENTS: usize = 100_000;
const MOST_DEPTH: usize = 400;
const MOST_ATTRIBUTES: usize = 200;
/// A parser copies each formatting element that is left open into every later block.
const MOST_ATTRIBUTE_BYTES: usize = 16 << 20;
/// Of one tag that has not ended. The parser compares each of its attributes with all before.
const MOST_WORDS: usize = 60_000;
const STEP_BYTES: usize = 512;

/// Any rule can be tried on every element, and some selectors then look at all the others.
const MOST_STYLE_WORK: usize = 100_000_000;
const WIDE_SELECTORS: [&str; 5] = [":nth-", "-of-type", ":has(", ":only-", "~"];
/// The inliner compares each of an element's declarations with all before.
const MOST_PROPERTIES: usize = 500;

/// As the sanitiser reads it.
pub(crate) fn fits_as_fragment(html: &str) -> bool {
    let (measure, context) =
        (Measure::default(), QualName::new(None, ns!(html), local_name!("div")));
    let parser =
        html5ever::parse_fragment(&measure, ParseOpts::default(), context, Vec::new(), false);
    measure.takes(html, parser)
}

/// Whether it has style rules, and they can be inlined. The inliner reads it as a document.
pub(crate) fn fits_with_rules(html: &str) -> bool {
    let lower = html.to_ascii_lowercase();
    let sheets: String =
        lower.split("</style>").filter_map(|before| Some(before.split_once("<style")?.1)).collect();
    let measure = Measure::default();
    !sheets.is_empty()
        && measure.takes(html, html5ever::parse_document(&measure, ParseOpts::default()))
        && measure.declarations.get() <= MOST_PROPERTIES
        && are_modest(&sheets, measure.elements.get())
}

fn are_modest(sheets: &str, elements: usize) -> bool {
    let properties: HashSet<&str> = sheets
        .split([';', '{'])
        .filter_map(|declaration| Some(declaration.split_once(':')?.0.trim()))
        .collect();
    let wide: usize = WIDE_SELECTORS.iter().map(|selector| sheets.matches(selector).count()).sum();
    let work = wide.saturating_mul(elements).saturating_add(sheets.len()).saturating_mul(elements);
    properties.len() <= MOST_PROPERTIES && work <= MOST_STYLE_WORK
}

struct Node {
    name: QualName,
    parent: RefCell<Option<Rc<Self>>>,
    /// More than one once another element has been put between it and its children.
    levels: Cell<usize>,
}

impl Node {
    fn new(name: QualName) -> Rc<Self> {
        Rc::new(Self { name, parent: RefCell::default(), levels: Cell::new(1) })
    }

    fn other() -> Rc<Self> {
        Self::new(QualName::new(None, ns!(), local_name!("")))
    }
}

#[derive(Default)]
struct Measure {
    elements: Cell<usize>,
    attribute_bytes: Cell<usize>,
    /// The most in one `style` attribute.
    declarations: Cell<usize>,
    /// Since the parser last gave out anything.
    words: Cell<usize>,
    is_past_limit: Cell<bool>,
}

impl Measure {
    fn takes(&self, mut html: &str, mut parser: Parser<&Self>) -> bool {
        while !html.is_empty() && !self.is_past_limit.get() {
            let (step, rest) = html.split_at(html.floor_char_boundary(STEP_BYTES));
            let words = step
                .bytes()
                .filter(|byte| byte.is_ascii_whitespace() || b"/\"'".contains(byte))
                .count();
            self.add(&self.words, words, MOST_WORDS);
            parser.process(step.into());
            html = rest;
        }
        !self.is_past_limit.get()
    }

    fn add(&self, count: &Cell<usize>, more: usize, most: usize) {
        count.set(count.get() + more);
        self.is_past_limit.set(self.is_past_limit.get() || count.get() > most);
    }

    fn note(&self, attributes: &[Attribute]) {
        self.add(&Cell::new(0), attributes.len(), MOST_ATTRIBUTES);
        self.add(
            &self.attribute_bytes,
            attributes.iter().map(|one| 64 + one.value.len()).sum(),
            MOST_ATTRIBUTE_BYTES,
        );
        let styles = attributes.iter().filter(|one| one.name.local == local_name!("style"));
        self.declarations.set(
            styles
                .map(|style| style.value.matches(';').count())
                .fold(self.declarations.get(), usize::max),
        );
    }

    fn place(&self, parent: Option<Rc<Node>>, child: NodeOrText<Rc<Node>>) {
        self.words.set(0);
        let NodeOrText::AppendNode(child) = child else { return };
        let above = std::iter::successors(parent.clone(), |node| node.parent.borrow().clone());
        self.add(
            &Cell::new(0),
            above.take(MOST_DEPTH + 1).map(|node| node.levels.get()).sum(),
            MOST_DEPTH,
        );
        child.parent.replace(parent);
    }
}

impl TreeSink for &Measure {
    type Handle = Rc<Node>;
    type Output = ();
    type ElemName<'a>
        = &'a QualName
    where
        Self: 'a;

    fn elem_name<'a>(&'a self, target: &'a Rc<Node>) -> &'a QualName {
        &target.name
    }

    fn same_node(&self, a: &Rc<Node>, b: &Rc<Node>) -> bool {
        Rc::ptr_eq(a, b)
    }

    fn create_element(
        &self,
        name: QualName,
        attributes: Vec<Attribute>,
        _: ElementFlags,
    ) -> Rc<Node> {
        self.add(&self.elements, 1, MOST_ELEMENTS);
        self.note(&attributes);
        Node::new(name)
    }

    fn add_attrs_if_missing(&self, target: &Rc<Node>, attributes: Vec<Attribute>) {
        self.note(&attributes);
        // They gather on one element.
        target.levels.set(target.levels.get() + attributes.len() / 4 + 1);
    }

    fn append(&self, parent: &Rc<Node>, child: NodeOrText<Rc<Node>>) {
        self.place(Some(parent.clone()), child);
    }

    fn append_before_sibling(&self, sibling: &Rc<Node>, child: NodeOrText<Rc<Node>>) {
        self.place(sibling.parent.borrow().clone(), child);
    }

    fn append_based_on_parent_node(
        &self,
        element: &Rc<Node>,
        previous: &Rc<Node>,
        child: NodeOrText<Rc<Node>>,
    ) {
        self.place(element.parent.borrow().clone().or_else(|| Some(previous.clone())), child);
    }

    fn reparent_children(&self, node: &Rc<Node>, _: &Rc<Node>) {
        node.levels.set(node.levels.get() + 1);
        self.add(&Cell::new(0), node.levels.get(), MOST_DEPTH);
    }

    fn get_template_contents(&self, template: &Rc<Node>) -> Rc<Node> {
        template.clone()
    }

    fn get_document(&self) -> Rc<Node> {
        Node::other()
    }

    fn create_comment(&self, _: StrTendril) -> Rc<Node> {
        Node::other()
    }

    fn create_pi(&self, _: StrTendril, _: StrTendril) -> Rc<Node> {
        Node::other()
    }

    fn remove_from_parent(&self, _: &Rc<Node>) {}
    fn append_doctype_to_document(&self, _: StrTendril, _: StrTendril, _: StrTendril) {}
    fn set_quirks_mode(&self, _: QuirksMode) {}
    fn parse_error(&self, _: Cow<'static, str>) {}
    fn finish(self) {}
}
