//! A decoded kernel: one flat program, with the functions that it calls appended.

use super::types::{Space, Type};

pub const WARP: usize = 32;
/// One value for each thread of a warp.
pub type Lanes = [u64; WARP];
/// One bit for each thread of a warp.
pub type Mask = u32;
/// An index into a warp's registers. Literals and special registers live there too.
pub type Register = usize;
/// An index into [`Kernel::labels`].
pub type Label = usize;
pub type Function = Box<dyn Fn(&mut Lanes, [&Lanes; 4]) + Send + Sync>;

/// Always holds zero, and stands for an operand that is absent.
pub const ZERO: Register = 0;
/// Takes the results that nothing reads.
pub const SINK: Register = 1;
/// These follow `SINK`, in this order.
pub const SPECIAL_REGISTERS: [&str; 7] =
    ["%tid.x", "%ntid.x", "%ctaid.x", "%nctaid.x", "%laneid", "%lanemask_lt", "WARP_SZ"];

#[derive(Default)]
pub struct Kernel {
    pub name: String,
    pub(super) code: Vec<Instruction>,
    pub(super) labels: Vec<usize>,
    pub(super) registers: usize,
    pub(super) literals: Vec<(Register, u64)>,
    pub(super) variables: Vec<Variable>,
    pub(super) constants: Vec<u8>,
    /// The size of each parameter.
    pub parameters: Vec<usize>,
    pub local_bytes: usize,
    pub shared_bytes: usize,
    /// From `__launch_bounds__`.
    pub max_threads: Option<u32>,
}

pub struct Instruction {
    /// A predicate, and the value that it must have.
    pub guard: Option<(Register, bool)>,
    pub operation: Operation,
    pub text: String,
}

pub enum Operation {
    /// `absorbing` is a value of either of two arguments that settles the result whatever the other holds.
    Compute {
        function: Function,
        out: Register,
        arguments: [Register; 4],
        absorbing: Option<u64>,
    },
    Select {
        out: Register,
        if_true: Register,
        if_false: Register,
        condition: Register,
    },
    Load {
        from: Address,
        element: Type,
        out: Vec<Register>,
    },
    Store {
        to: Address,
        element: Type,
        values: Vec<Register>,
    },
    /// `update` maps the old value and the two arguments to the new value.
    Atomic {
        at: Address,
        element: Type,
        update: Function,
        out: Register,
        arguments: [Register; 2],
    },
    /// Hands a parameter or a result from one function's variable to another's.
    Pass {
        from: usize,
        to: usize,
    },
    /// Waits for the threads in `members`.
    Collective {
        kind: Collective,
        members: Register,
        out: [Register; 2],
        arguments: [Register; 3],
    },
    ActiveMask {
        out: Register,
    },
    /// Goes to the label whose number the register holds.
    Jump {
        label: Register,
    },
    Barrier,
    Exit,
    Trap,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Collective {
    Synchronize,
    Ballot,
    Any,
    All,
    Sum,
    ShuffleIndex,
    ShuffleUp,
    ShuffleDown,
    ShuffleButterfly,
}

pub struct Address {
    pub space: Space,
    pub base: Register,
    pub base_type: Type,
    pub offset: u64,
}

/// Anything declared in a state space. Each has a stretch of addresses to itself, so an overrun is seen.
pub struct Variable {
    pub name: String,
    pub space: Space,
    /// Aligned as declared, and no better.
    pub address: u64,
    /// Where it lies in the storage of its space.
    pub start: usize,
    /// `None` for the shared array whose size the launch gives.
    pub length: Option<usize>,
}

impl Variable {
    /// Address bits from here up count the variables, from 1.
    pub const INDEX_SHIFT: u32 = 18;
    /// Shared addresses are kept in 32 bits.
    pub const ADDRESS_LIMIT: u64 = 1 << 32;
}
