//! What a trace does, as a straight list of 32-bit values and effects. It is the same for every host.

mod expression;
mod liveness;
mod simplify;

pub use expression::{Expression, Writer};
pub use liveness::Liveness;

/// A node's position in its graph. No node has 0, so that stands for none.
pub type Id = u16;

/// Shifts take their counts modulo 32. `Below` gives 1 or 0, and `Borrow` all ones or 0 in its place.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Op {
    Add,
    Sub,
    And,
    Or,
    Xor,
    Left,
    Right,
    SignedRight,
    Below,
    Borrow,
}

/// An element of one of the machine's arrays.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Element {
    /// The stack word this far above the index.
    Stack(Id, i8),
    /// The `car` (0) or `cdr` (1) of a cell.
    Half(Id, u8),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Test {
    /// The node's bits under `mask` are `bits`.
    Matches {
        node: Id,
        mask: u32,
        bits: u32,
    },
    Equal(Id, Id),
    Below(Id, Id),
    Less(Id, Id),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Node {
    Constant(u32),
    /// What this register of the host holds on entry.
    Held(u16),
    /// A slot of the register file.
    Get(u32),
    Load(Element),
    Binary(Op, Id, Id),
    Put(u8, Id),
    Store(Element, Id),
    /// Notes that the page with this number has been written.
    Mark(Id),
    /// Takes the next of the graph's exits if the test comes out this way.
    Exit(Test, bool),
}

/// The bits of a value that are known to be 0, and to be 1.
#[derive(Clone, Copy, Default)]
pub struct Known {
    pub zeros: u32,
    pub ones: u32,
}

/// What has been learnt of a node, for the nodes after `since`.
pub struct Fact {
    pub node: Id,
    pub known: Known,
    pub since: Id,
}

pub struct Graph {
    pub nodes: Vec<Node>,
    /// What was known of each node as it was made.
    pub innate: Vec<Known>,
    pub facts: Vec<Fact>,
}

impl Known {
    pub fn under(mask: u32, bits: u32) -> Known {
        Known { zeros: mask & !bits, ones: mask & bits }
    }

    fn mask(self) -> u32 {
        self.zeros | self.ones
    }
}

impl Element {
    pub fn index(self) -> Id {
        let (Element::Stack(index, _) | Element::Half(index, _)) = self;
        index
    }

    pub fn with_index(self, index: Id) -> Element {
        match self {
            Element::Stack(_, offset) => Element::Stack(index, offset),
            Element::Half(_, half) => Element::Half(index, half),
        }
    }
}

impl Node {
    /// The nodes that it uses, made up to two with 0.
    pub fn operands(self) -> [Id; 2] {
        match self {
            Node::Constant(_) | Node::Held(_) | Node::Get(_) => [0, 0],
            Node::Load(element) => [element.index(), 0],
            Node::Store(element, value) => [element.index(), value],
            Node::Put(_, node) | Node::Mark(node) | Node::Exit(Test::Matches { node, .. }, _) => [node, 0],
            Node::Binary(_, a, b) | Node::Exit(Test::Equal(a, b) | Test::Below(a, b) | Test::Less(a, b), _) => [a, b],
        }
    }
}

impl std::ops::Index<Id> for Graph {
    type Output = Node;

    fn index(&self, id: Id) -> &Node {
        &self.nodes[usize::from(id)]
    }
}
