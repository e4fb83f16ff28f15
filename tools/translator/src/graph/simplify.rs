//! Adds nodes to a graph. What is known while translating is worked out then, and no value is computed twice.

use super::{Fact, Graph, Id, Known, Node, Op, Test};

const RECENT: usize = 256;

pub struct Builder {
    pub graph: Graph,
    /// What is known of each node by now.
    known: Vec<Known>,
    /// Constants and operations, by their hashes.
    recent: [Id; RECENT],
}

impl Builder {
    pub fn new(room: usize) -> Builder {
        let graph = Graph { nodes: Vec::with_capacity(room), innate: Vec::with_capacity(room), facts: vec![] };
        let mut builder = Builder { graph, known: Vec::with_capacity(room), recent: [0; RECENT] };
        builder.push(Node::Constant(0), Known::default());
        builder
    }

    pub fn push(&mut self, node: Node, known: Known) -> Id {
        let id = Id::try_from(self.known.len()).expect("a trace is short");
        self.graph.nodes.push(node);
        self.graph.innate.push(known);
        self.known.push(known);
        id
    }

    fn share(&mut self, hash: u32, node: Node, known: Known) -> Id {
        let place = (hash.wrapping_mul(0x9e37_79b1) >> (u32::BITS - RECENT.ilog2())) as usize;
        if self.recent[place] == 0 || self.graph[self.recent[place]] != node {
            self.recent[place] = self.push(node, known);
        }
        self.recent[place]
    }

    pub fn constant(&mut self, number: u32) -> Id {
        self.share(number, Node::Constant(number), Known::under(u32::MAX, number))
    }

    fn known(&self, id: Id) -> Known {
        self.known[usize::from(id)]
    }

    pub fn number(&self, id: Id) -> Option<u32> {
        (self.known(id).mask() == u32::MAX).then_some(self.known(id).ones)
    }

    pub fn learn(&mut self, node: Id, known: Known) {
        self.graph.facts.push(Fact { node, known, since: self.known.len() as Id - 1 });
        let old = &mut self.known[usize::from(node)];
        *old = Known { zeros: old.zeros | known.zeros, ones: old.ones | known.ones };
    }

    /// The node, or a constant if its value has become known.
    pub fn settled(&mut self, id: Id) -> Id {
        match self.number(id) {
            Some(number) if !matches!(self.graph[id], Node::Constant(_)) => self.constant(number),
            _ => id,
        }
    }

    /// A node that has the same bits under `mask`, and may be less work.
    fn under(&self, id: Id, mask: u32) -> Id {
        match self.graph[id] {
            Node::Binary(Op::And, a, b) if mask & !self.known(b).ones == 0 => self.under(a, mask),
            Node::Binary(Op::Or, a, b) if mask & !self.known(b).zeros == 0 => self.under(a, mask),
            Node::Binary(Op::Or, a, b) if mask & !self.known(a).zeros == 0 => self.under(b, mask),
            _ => id,
        }
    }

    /// A node and a number whose sum has the same bits under `mask`, which has all the bits below some one.
    pub fn as_sum(&self, id: Id, mask: u32) -> (Id, u32) {
        let id = self.under(id, mask);
        if let Node::Binary(Op::Add, a, b) = self.graph[id]
            && let Some(number) = self.number(b)
        {
            let (node, rest) = self.as_sum(a, mask);
            return (node, rest.wrapping_add(number));
        }
        (id, 0)
    }

    pub fn binary(&mut self, op: Op, a: Id, b: Id) -> Id {
        use Op::*;
        let known = outcome(op, self.known(a), self.known(b));
        if known.mask() == u32::MAX {
            return self.constant(known.ones);
        }
        let a = match (op, self.number(b)) {
            (Add | And | Or | Xor, None) if self.number(a).is_some() => return self.binary(op, b, a),
            (Sub | Xor | Below, None) if a == b => return self.constant(0),
            (Add | Sub | Or | Xor | Left | Right | SignedRight, Some(0)) => return a,
            (Sub, Some(number)) => {
                let negated = self.constant(number.wrapping_neg());
                return self.binary(Add, a, negated);
            }
            (And, Some(mask)) if self.known(a).zeros | mask == u32::MAX => return a,
            (And, Some(mask)) if self.under(a, mask) != a => return self.binary(And, self.under(a, mask), b),
            (Left, Some(count)) => self.under(a, u32::MAX.wrapping_shr(count)),
            _ => a,
        };
        let (a, b) = (self.settled(a), self.settled(b));
        self.share(u32::from(a) << 18 ^ u32::from(b) << 4 ^ op as u32, Node::Binary(op, a, b), known)
    }

    /// A test of the same thing, and whether its outcome is the same or the opposite. An error is a known outcome.
    pub fn test(&mut self, test: Test) -> Result<(Test, bool), bool> {
        let (a, b) = match test {
            Test::Matches { node, mask, bits } => return self.matches(node, mask, bits),
            Test::Equal(a, b) | Test::Below(a, b) | Test::Less(a, b) => (self.settled(a), self.settled(b)),
        };
        match (test, self.number(a), self.number(b)) {
            (Test::Equal(..), _, Some(bits)) => self.matches(a, u32::MAX, bits),
            (Test::Equal(..), Some(bits), _) => self.matches(b, u32::MAX, bits),
            (Test::Equal(..), ..) => Ok((Test::Equal(a, b), true)),
            (Test::Below(..), _, Some(b)) if !self.known(a).zeros < b => Err(true),
            (Test::Below(..), Some(_), Some(_)) => Err(false),
            (Test::Below(..), ..) => Ok((Test::Below(a, b), true)),
            (_, Some(a), Some(b)) => Err((a as i32) < b as i32),
            _ => Ok((Test::Less(a, b), true)),
        }
    }

    fn matches(&mut self, node: Id, mask: u32, bits: u32) -> Result<(Test, bool), bool> {
        let known = self.known(node);
        if bits & (known.zeros | !mask) != 0 || mask & known.ones & !bits != 0 {
            return Err(false);
        } else if mask & !known.mask() == 0 {
            return Err(true);
        } else if self.under(node, mask) != node {
            return self.matches(self.under(node, mask), mask, bits);
        }
        let plain = Ok((Test::Matches { node, mask, bits }, true));
        let Node::Binary(op, a, b) = self.graph[node] else { return plain };
        match (op, self.number(b)) {
            (Op::And, Some(other)) => self.matches(a, mask & other, bits),
            (Op::Xor, Some(other)) => self.matches(a, mask, bits ^ other & mask),
            (Op::Right, Some(count)) => self.matches(a, mask.wrapping_shl(count), bits.wrapping_shl(count)),
            (Op::Add, Some(other)) if mask & mask.wrapping_add(1) == 0 => {
                self.matches(a, mask, bits.wrapping_sub(other) & mask)
            }
            (Op::Xor | Op::Sub, _) if (mask, bits) == (u32::MAX, 0) => self.test(Test::Equal(a, b)),
            (Op::Below, _) => Ok((Test::Below(a, b), bits == 1)),
            _ => plain,
        }
    }
}

/// What is known of an operation's result.
fn outcome(op: Op, a: Known, b: Known) -> Known {
    let (is_fixed, count) = (b.mask() == u32::MAX, b.ones % u32::BITS);
    let exactly = |number| Known::under(u32::MAX, number);
    let is_exact = is_fixed && a.mask() == u32::MAX;
    match op {
        Op::And => Known { zeros: a.zeros | b.zeros, ones: a.ones & b.ones },
        Op::Or => Known { zeros: a.zeros & b.zeros, ones: a.ones | b.ones },
        Op::Xor => Known::under(a.mask() & b.mask(), a.ones ^ b.ones),
        Op::Left if is_fixed => Known { zeros: !(!a.zeros << count), ones: a.ones << count },
        Op::Right if is_fixed => Known { zeros: !(!a.zeros >> count), ones: a.ones >> count },
        Op::SignedRight if is_exact => exactly((a.ones as i32 >> count) as u32),
        Op::Add if is_exact => exactly(a.ones.wrapping_add(b.ones)),
        Op::Sub if is_exact => exactly(a.ones.wrapping_sub(b.ones)),
        Op::Below if is_exact => exactly((a.ones < b.ones).into()),
        Op::Borrow if is_exact => exactly(u32::from(a.ones < b.ones).wrapping_neg()),
        Op::Add => Known::under(!u32::MAX.unbounded_shr((!a.zeros).saturating_add(!b.zeros).leading_zeros()), 0),
        Op::Below => Known::under(!1, 0),
        _ => Known::default(),
    }
}
