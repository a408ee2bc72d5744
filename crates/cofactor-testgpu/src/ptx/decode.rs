//! Declarations, scopes, operands and calls: all of decoding but the meaning of each instruction.

use std::collections::HashMap;

use super::kernel::{Instruction, Kernel, Label, Operation, Register, SINK, SPECIAL_REGISTERS, Variable, ZERO};
use super::module::Module;
use super::tokens::Tokens;
use super::types::{Space, Type};
use crate::violation::Violation;

#[derive(Clone)]
pub enum Operand<'a> {
    Name(&'a str),
    Number(u64),
    /// `{a, b}`, `(a, b)` or `a|b`.
    List(Vec<Operand<'a>>),
    Address(&'a str, u64),
}

#[derive(Clone, Copy)]
pub enum Symbol {
    Register(Register, Type),
    Variable(usize),
}

/// A function that the kernel calls. Without recursion its registers and variables need exist only once.
#[derive(Clone)]
pub struct Callee {
    pub start: Label,
    pub return_label: Register,
    pub results: Vec<usize>,
    pub parameters: Vec<usize>,
}

#[derive(Default)]
struct Scope<'a> {
    symbols: HashMap<&'a str, Symbol>,
    /// `%r<9>` as its prefix, first register, count and type.
    numbered: Vec<(&'a str, Register, usize, Type)>,
}

/// The function being decoded.
#[derive(Default)]
struct Body<'a> {
    scopes: Vec<Scope<'a>>,
    labels: HashMap<&'a str, Label>,
    return_label: Option<Register>,
    code: Vec<Instruction>,
    placed: Vec<(Label, usize)>,
}

/// Emits the operations that an opcode and its operands stand for.
pub type Translate<'a> = fn(&mut Decoder<'a>, &str, &[Operand<'a>]) -> Result<(), Violation>;

pub struct Decoder<'a> {
    translate: Translate<'a>,
    module: &'a Module,
    pub kernel: Kernel,
    body: Body<'a>,
    literals: HashMap<u64, Register>,
    module_variables: HashMap<&'a str, usize>,
    /// `None` while it is being decoded.
    callees: HashMap<&'a str, Option<Callee>>,
    guard: Option<(Register, bool)>,
    statement: &'a str,
}

const UNPLACED: usize = usize::MAX;

impl Kernel {
    /// The kernel starts at this label.
    pub(super) const ENTRY: Label = 0;

    pub(super) fn decode_with<'a>(module: &'a Module, name: &str, translate: Translate<'a>) -> Result<Self, Violation> {
        let kernel = Kernel {
            name: name.into(),
            registers: SINK + 1 + SPECIAL_REGISTERS.len(),
            literals: vec![(ZERO, 0)],
            ..Kernel::default()
        };
        let mut decoder = Decoder {
            translate,
            module,
            kernel,
            body: Body::default(),
            literals: HashMap::new(),
            module_variables: HashMap::new(),
            callees: HashMap::new(),
            guard: None,
            statement: "",
        };
        match decoder.function(name) {
            Ok(_) => Ok(decoder.kernel),
            Err(cause) => Err(format!("kernel {name}: `{}`: {cause}", one_line(decoder.statement))),
        }
    }
}

fn one_line(statement: &str) -> String {
    statement.split_whitespace().collect::<Vec<_>>().join(" ")
}

impl<'a> Decoder<'a> {
    fn function(&mut self, name: &str) -> Result<Callee, Violation> {
        let mut tokens = self.module.item(name).ok_or_else(|| format!("no function is named {name}"))?;
        let is_kernel = tokens.take() == ".entry";
        let (start, return_label) = (self.new_label(), self.new_registers(1));
        let body = Body {
            scopes: vec![Scope::default()],
            return_label: (!is_kernel).then_some(return_label),
            placed: vec![(start, 0)],
            ..Body::default()
        };
        let caller = std::mem::replace(&mut self.body, body);

        let space = if is_kernel { Space::Param } else { Space::Local };
        let results = self.parameters(&mut tokens, space)?;
        tokens.expect(name)?;
        let parameters = self.parameters(&mut tokens, space)?;
        while !tokens.accept("{") {
            match tokens.take() {
                ".maxntid" => {
                    let mut threads = tokens.number()?;
                    while tokens.accept(",") {
                        threads *= tokens.number()?;
                    }
                    self.kernel.max_threads = Some(threads as u32);
                }
                ".minnctapersm" | ".maxnreg" => _ = tokens.number()?,
                other => return Err(format!("expected the body of {name}, found `{other}`")),
            }
        }
        self.body.scopes.push(Scope::default());
        while self.body.scopes.len() > 1 {
            self.statement(&mut tokens)?;
        }
        (self.guard, self.statement) = (None, "the end of the function");
        self.emit_return();

        let body = std::mem::replace(&mut self.body, caller);
        for (label, position) in body.placed {
            self.kernel.labels[label] = self.kernel.code.len() + position;
        }
        if let Some((name, _)) = body.labels.iter().find(|(_, label)| self.kernel.labels[**label] == UNPLACED) {
            return Err(format!("no label is named {name}"));
        }
        self.kernel.code.extend(body.code);
        Ok(Callee { start, return_label, results, parameters })
    }

    fn parameters(&mut self, tokens: &mut Tokens<'a>, space: Space) -> Result<Vec<usize>, Violation> {
        if !tokens.accept("(") {
            return Ok(Vec::new());
        }
        tokens.list(")", |tokens| {
            tokens.expect(".param")?;
            self.scoped_variable(tokens, space)
        })
    }

    fn statement(&mut self, tokens: &mut Tokens<'a>) -> Result<(), Violation> {
        self.statement = tokens.rest().split(';').next().unwrap_or_default();
        self.guard = None;
        if tokens.accept("@") {
            let wanted = !tokens.accept("!");
            self.guard = Some((self.source(&Operand::Name(tokens.take()))?, wanted));
        }
        match tokens.take() {
            "{" => self.body.scopes.push(Scope::default()),
            "}" => _ = self.body.scopes.pop(),
            ".reg" => self.declare_registers(tokens)?,
            ".pragma" => _ = tokens.list(";", |tokens| Ok(tokens.take()))?,
            directive @ (".local" | ".param" | ".shared") => {
                self.scoped_variable(tokens, if directive == ".shared" { Space::Shared } else { Space::Local })?;
                tokens.expect(";")?;
            }
            name if tokens.accept(":") => {
                let label = self.label(name);
                self.place(label);
            }
            opcode => {
                let operands = tokens.list(";", operand)?;
                (self.translate)(self, opcode, &operands)?;
            }
        }
        Ok(())
    }

    fn declare_registers(&mut self, tokens: &mut Tokens<'a>) -> Result<(), Violation> {
        let element = element_type(tokens.take())?;
        tokens.list(";", |tokens| {
            let name = tokens.take();
            if tokens.accept("<") {
                let count = tokens.number()? as usize;
                let first = self.new_registers(count);
                self.scope().numbered.push((name, first, count, element));
                return tokens.expect(">");
            }
            let register = self.new_registers(1);
            self.scope().symbols.insert(name, Symbol::Register(register, element));
            Ok(())
        })?;
        Ok(())
    }

    fn scope(&mut self) -> &mut Scope<'a> {
        self.body.scopes.last_mut().expect("a function has a scope")
    }

    fn scoped_variable(&mut self, tokens: &mut Tokens<'a>, space: Space) -> Result<usize, Violation> {
        let (name, index) = self.variable(tokens, space)?;
        self.scope().symbols.insert(name, Symbol::Variable(index));
        Ok(index)
    }

    /// Reads `.align 8 .b8 name[24] = {…}`, and finds it room.
    fn variable(&mut self, tokens: &mut Tokens<'a>, space: Space) -> Result<(&'a str, usize), Violation> {
        let declared_alignment = tokens.accept(".align").then(|| tokens.number()).transpose()?;
        let element = element_type(tokens.take())?;
        if tokens.accept(".ptr") {
            tokens.accept(".global");
            tokens.expect(".align")?;
            tokens.number()?;
        }
        let name = tokens.take();
        let count = if tokens.accept("[") { tokens.list("]", Tokens::number)?.pop() } else { Some(1) };
        let length = count.map(|count| count as usize * element.bytes());
        let mut initial = Vec::new();
        if tokens.accept("=") {
            let values = if tokens.accept("{") { tokens.list("}", Tokens::number)? } else { vec![tokens.number()?] };
            initial.extend(values.iter().flat_map(|value| value.to_le_bytes().into_iter().take(element.bytes())));
        }

        let kernel = &mut self.kernel;
        let size = length.unwrap_or(0);
        let grow = |used: &mut usize| std::mem::replace(used, *used + size);
        let start = match space {
            Space::Local => grow(&mut kernel.local_bytes),
            Space::Shared => grow(&mut kernel.shared_bytes),
            Space::Param => {
                kernel.parameters.push(size);
                kernel.parameters.iter().sum::<usize>() - size
            }
            _ => {
                initial.resize(size, 0);
                kernel.constants.extend(initial);
                kernel.constants.len() - size
            }
        };
        let index = kernel.variables.len();
        let alignment = declared_alignment.unwrap_or(element.bytes() as u64);
        let address = ((index as u64 + 1) << Variable::INDEX_SHIFT) + alignment;
        if address >= Variable::ADDRESS_LIMIT || (alignment + size as u64) >> Variable::INDEX_SHIFT != 0 {
            return Err("the variables are too many or too large".into());
        }
        kernel.variables.push(Variable { name: name.into(), space, address, start, length });
        Ok((name, index))
    }

    pub fn symbol(&mut self, name: &'a str) -> Result<Symbol, Violation> {
        for scope in self.body.scopes.iter().rev() {
            let numbered = || {
                scope.numbered.iter().find_map(|&(prefix, first, count, element)| {
                    let number = name.strip_prefix(prefix)?.parse().ok().filter(|number: &usize| *number < count)?;
                    Some(Symbol::Register(first + number, element))
                })
            };
            if let Some(symbol) = scope.symbols.get(name).copied().or_else(numbered) {
                return Ok(symbol);
            }
        }
        if !self.module_variables.contains_key(name) {
            let unknown = || format!("{name} is not declared, or is a special register that is not implemented");
            let mut tokens = self.module.item(name).ok_or_else(unknown)?;
            let space = Space::named(&tokens.take()[1..]).ok_or("function pointers are not implemented")?;
            let (_, index) = self.variable(&mut tokens, space)?;
            self.module_variables.insert(name, index);
        }
        Ok(Symbol::Variable(self.module_variables[name]))
    }

    pub fn callee(&mut self, name: &'a str) -> Result<Callee, Violation> {
        if !self.callees.contains_key(name) {
            let call = (self.guard, self.statement);
            self.callees.insert(name, None);
            let callee = self.function(name)?;
            self.callees.insert(name, Some(callee));
            (self.guard, self.statement) = call;
        }
        self.callees[name].clone().ok_or_else(|| "recursion is not implemented".into())
    }

    /// The register that holds an operand's value.
    pub fn source(&mut self, operand: &Operand<'a>) -> Result<Register, Violation> {
        match *operand {
            Operand::Number(value) => Ok(self.literal(value)),
            Operand::Name(name) => {
                if let Some(special) = SPECIAL_REGISTERS.iter().position(|special| *special == name) {
                    return Ok(SINK + 1 + special);
                }
                Ok(match self.symbol(name)? {
                    Symbol::Register(register, _) => register,
                    Symbol::Variable(index) => self.literal(self.kernel.variables[index].address),
                })
            }
            _ => Err("expected a register or a number".into()),
        }
    }

    pub fn destination(&mut self, operand: &Operand<'a>) -> Result<Register, Violation> {
        let symbol = match *operand {
            Operand::Name("_") => return Ok(SINK),
            Operand::Name(name) => Some(self.symbol(name)?),
            _ => None,
        };
        if let Some(Symbol::Register(register, _)) = symbol { Ok(register) } else { Err("expected a register".into()) }
    }

    pub fn literal(&mut self, value: u64) -> Register {
        if let Some(register) = self.literals.get(&value) {
            return *register;
        }
        let register = self.new_registers(1);
        self.literals.insert(value, register);
        self.kernel.literals.push((register, value));
        register
    }

    fn new_registers(&mut self, count: usize) -> Register {
        self.kernel.registers += count;
        self.kernel.registers - count
    }

    pub fn new_label(&mut self) -> Label {
        self.kernel.labels.push(UNPLACED);
        self.kernel.labels.len() - 1
    }

    pub fn label(&mut self, name: &'a str) -> Label {
        let label = self.body.labels.get(name).copied().unwrap_or_else(|| self.new_label());
        self.body.labels.insert(name, label);
        label
    }

    /// Puts a label before the next instruction.
    pub fn place(&mut self, label: Label) {
        self.body.placed.push((label, self.body.code.len()));
    }

    pub fn emit(&mut self, operation: Operation) {
        self.body.code.push(Instruction { guard: self.guard, operation, text: one_line(self.statement) });
    }

    pub fn emit_return(&mut self) {
        self.emit(self.body.return_label.map_or(Operation::Exit, |label| Operation::Jump { label }));
    }
}

fn element_type(token: &str) -> Result<Type, Violation> {
    token.strip_prefix('.').and_then(Type::named).ok_or_else(|| format!("expected a type, found `{token}`"))
}

fn operand<'a>(tokens: &mut Tokens<'a>) -> Result<Operand<'a>, Violation> {
    if tokens.peek().starts_with(|c: char| c.is_ascii_digit() || c == '-') {
        return Ok(Operand::Number(tokens.number()?));
    }
    Ok(match tokens.take() {
        "{" => Operand::List(tokens.list("}", operand)?),
        "(" => Operand::List(tokens.list(")", operand)?),
        "[" => {
            let base = tokens.take();
            let offset = if tokens.accept("+") { tokens.number()? } else { 0 };
            tokens.expect("]")?;
            Operand::Address(base, offset)
        }
        name if tokens.accept("|") => Operand::List(vec![Operand::Name(name), Operand::Name(tokens.take())]),
        name => Operand::Name(name),
    })
}
