//! From an opcode and its operands to operations. An opcode or modifier that is not named here is refused.

use super::arithmetic::{self, lanewise};
use super::decode::{Decoder, Operand, Symbol};
use super::kernel::{Address, Collective, Function, Kernel, Label, Operation, Register, SINK, ZERO};
use super::module::Module;
use super::types::{Kind, Space, Type};
use crate::violation::{UNKNOWN_INSTRUCTION, Violation};

/// Cache hints and memory orders: one thread runs at a time, so they change nothing.
const HINTS: [&str; 16] = [
    "nc", "ca", "cg", "cs", "lu", "cv", "wb", "wt", "volatile", "weak", "relaxed", "acquire", "release", "cta", "gpu",
    "sys",
];

impl Kernel {
    pub fn decode(module: &Module, name: &str) -> Result<Self, Violation> {
        Self::decode_with(module, name, Decoder::instruction)
    }
}

impl<'a> Decoder<'a> {
    fn instruction(&mut self, opcode: &str, operands: &[Operand<'a>]) -> Result<(), Violation> {
        let (mut words, mut types) = (Vec::new(), Vec::new());
        for part in opcode.split('.') {
            match Type::named(part) {
                Some(found) => types.push(found),
                None => words.push(part),
            }
        }
        let operation = match (&words[..], &types[..], operands) {
            (["ld" | "ldu" | "st" | "atom" | "red", ..], &[element], _) => self.access(&words, element, operands)?,
            (["bra"] | ["bra", "uni"], [], [Operand::Name(name)]) => {
                let label = self.label(name);
                self.jump(label)
            }
            (["call"] | ["call", "uni"], [], _) => return self.call(operands),
            (["ret"], [], []) => {
                self.emit_return();
                return Ok(());
            }
            (["exit"], [], []) => Operation::Exit,
            (["trap"], [], []) => Operation::Trap,
            (["bar" | "barrier", "sync"], [], [Operand::Number(0)]) => Operation::Barrier,
            (["bar", "warp", "sync"], [], [members]) => Operation::Collective {
                kind: Collective::Synchronize,
                members: self.source(members)?,
                out: [SINK; 2],
                arguments: [ZERO; 3],
            },
            (["vote" | "shfl" | "redux", "sync", mode], [_], [out, arguments @ .., members]) => {
                self.collective((words[0], mode), out, arguments, members)?
            }
            (["activemask"], [_], [out]) => Operation::ActiveMask { out: self.destination(out)? },
            (["selp"], [_], [out, if_true, if_false, condition]) => Operation::Select {
                out: self.destination(out)?,
                if_true: self.source(if_true)?,
                if_false: self.source(if_false)?,
                condition: self.source(condition)?,
            },
            (["mov"], &[whole], [Operand::List(parts), from]) => {
                for (index, part) in parts.iter().enumerate() {
                    let shift = index * whole.bits as usize / parts.len();
                    let unpack = self.compute(lanewise(move |[a]| a >> shift), part, std::slice::from_ref(from))?;
                    self.emit(unpack);
                }
                return Ok(());
            }
            (["mov"], &[whole], [out, Operand::List(parts)]) if matches!(parts.len(), 2 | 4) => {
                let part = Type { kind: Kind::Unsigned, bits: whole.bits / parts.len() as u32 };
                let pack =
                    move |parts: [u64; 4]| parts.iter().rfold(0, |high, low| high << part.bits | part.extend(*low));
                self.compute(lanewise(pack), out, parts)?
            }
            (_, _, [out, arguments @ ..]) => {
                let mut operation =
                    self.compute(arithmetic::function(&words, &types, arguments.len())?, out, arguments)?;
                if let Operation::Compute { absorbing, .. } = &mut operation {
                    *absorbing =
                        [("and.pred", 0), ("or.pred", 1)].iter().find(|rule| rule.0 == opcode).map(|rule| rule.1);
                }
                operation
            }
            _ => return Err(UNKNOWN_INSTRUCTION.into()),
        };
        self.emit(operation);
        Ok(())
    }

    fn sources<const N: usize>(&mut self, operands: &[Operand<'a>]) -> Result<[Register; N], Violation> {
        let mut registers = [ZERO; N];
        for (index, operand) in operands.iter().enumerate() {
            *registers.get_mut(index).ok_or("too many operands")? = self.source(operand)?;
        }
        Ok(registers)
    }

    fn compute(&mut self, function: Function, out: &Operand<'a>, from: &[Operand<'a>]) -> Result<Operation, Violation> {
        Ok(Operation::Compute {
            function,
            out: self.destination(out)?,
            arguments: self.sources(from)?,
            absorbing: None,
        })
    }

    fn jump(&mut self, label: Label) -> Operation {
        Operation::Jump { label: self.literal(label as u64) }
    }

    fn access(&mut self, words: &[&str], element: Type, operands: &[Operand<'a>]) -> Result<Operation, Violation> {
        let (mut space, mut count, mut rest) = (Space::Generic, 1, Vec::new());
        for &word in words {
            match (word, Space::named(word)) {
                (_, Some(named)) => space = named,
                ("v2", _) => count = 2,
                ("v4", _) => count = 4,
                _ if HINTS.contains(&word) => {}
                _ => rest.push(word),
            }
        }
        let elements = |operand: &Operand<'a>| match operand {
            Operand::List(elements) if elements.len() == count => Ok(elements.clone()),
            scalar if count == 1 => Ok(vec![scalar.clone()]),
            _ => Err(format!("expected {count} elements")),
        };
        Ok(match (&rest[..], operands) {
            (["ld" | "ldu"], [out, from]) => {
                let out = elements(out)?.iter().map(|out| self.destination(out)).collect::<Result<_, _>>()?;
                Operation::Load { from: self.address(space, from)?, element, out }
            }
            (["st"], [to, values]) => {
                let values = elements(values)?.iter().map(|value| self.source(value)).collect::<Result<_, _>>()?;
                Operation::Store { to: self.address(space, to)?, element, values }
            }
            (["atom", update], [_, at, arguments @ ..]) | (["red", update], [at, arguments @ ..]) if count == 1 => {
                Operation::Atomic {
                    at: self.address(space, at)?,
                    element,
                    update: arithmetic::atomic_update(update, element, arguments.len())?,
                    out: if rest[0] == "atom" { self.destination(&operands[0])? } else { SINK },
                    arguments: self.sources(arguments)?,
                }
            }
            _ => return Err(UNKNOWN_INSTRUCTION.into()),
        })
    }

    fn address(&mut self, space: Space, operand: &Operand<'a>) -> Result<Address, Violation> {
        let &Operand::Address(name, offset) = operand else { return Err("expected an address".into()) };
        Ok(match self.symbol(name)? {
            Symbol::Register(base, base_type) => Address { space, base, base_type, offset },
            Symbol::Variable(index) => {
                let variable = &self.kernel.variables[index];
                // The parameters of a call are kept in local memory.
                let space = if matches!(space, Space::Param | Space::Generic) { variable.space } else { space };
                let offset = variable.address.wrapping_add(offset);
                Address { space, base: ZERO, base_type: Type { kind: Kind::Unsigned, bits: 64 }, offset }
            }
        })
    }

    fn collective(
        &mut self,
        name: (&str, &str),
        out: &Operand<'a>,
        arguments: &[Operand<'a>],
        members: &Operand<'a>,
    ) -> Result<Operation, Violation> {
        let kind = match (name, arguments.len()) {
            (("vote", "ballot"), 1) => Collective::Ballot,
            (("vote", "any"), 1) => Collective::Any,
            (("vote", "all"), 1) => Collective::All,
            (("redux", "add"), 1) => Collective::Sum,
            (("shfl", "idx"), 3) => Collective::ShuffleIndex,
            (("shfl", "up"), 3) => Collective::ShuffleUp,
            (("shfl", "down"), 3) => Collective::ShuffleDown,
            (("shfl", "bfly"), 3) => Collective::ShuffleButterfly,
            _ => return Err(UNKNOWN_INSTRUCTION.into()),
        };
        let out = match out {
            Operand::List(pair) if pair.len() == 2 => [self.destination(&pair[0])?, self.destination(&pair[1])?],
            single => [self.destination(single)?, SINK],
        };
        Ok(Operation::Collective { kind, members: self.source(members)?, out, arguments: self.sources(arguments)? })
    }

    fn call(&mut self, operands: &[Operand<'a>]) -> Result<(), Violation> {
        let (results, name, arguments) = match operands {
            [Operand::List(results), Operand::Name(name), Operand::List(arguments)] => {
                (&results[..], name, &arguments[..])
            }
            [Operand::List(results), Operand::Name(name)] => (&results[..], name, &[][..]),
            [Operand::Name(name), Operand::List(arguments)] => (&[][..], name, &arguments[..]),
            [Operand::Name(name)] => (&[][..], name, &[][..]),
            _ => return Err(UNKNOWN_INSTRUCTION.into()),
        };
        let callee = self.callee(name)?;
        for (from, to) in self.paired(arguments, &callee.parameters)? {
            self.emit(Operation::Pass { from, to });
        }
        let back = self.new_label();
        let arguments = self.sources(&[Operand::Number(back as u64)])?;
        self.emit(Operation::Compute {
            function: lanewise(|[a]| a),
            out: callee.return_label,
            arguments,
            absorbing: None,
        });
        let jump = self.jump(callee.start);
        self.emit(jump);
        self.place(back);
        for (to, from) in self.paired(results, &callee.results)? {
            self.emit(Operation::Pass { from, to });
        }
        Ok(())
    }

    /// The caller's variables, each with the callee's that it stands for.
    fn paired(&mut self, ours: &[Operand<'a>], theirs: &[usize]) -> Result<Vec<(usize, usize)>, Violation> {
        let mut pairs = Vec::new();
        for (operand, &their) in ours.iter().zip(theirs) {
            if let Operand::Name(name) = operand
                && let Symbol::Variable(our) = self.symbol(name)?
                && self.kernel.variables[our].space == Space::Local
                && self.kernel.variables[our].length == self.kernel.variables[their].length
            {
                pairs.push((our, their));
            }
        }
        if pairs.len() == ours.len().max(theirs.len()) { Ok(pairs) } else { Err("the call does not fit".into()) }
    }
}
