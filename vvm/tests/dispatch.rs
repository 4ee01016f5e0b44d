//! Runs every instruction in a loop on a small native stack. Were one handler to call the next instead
//! of jumping to it, the stack would overflow. An optimised build also runs every ordered pair, which
//! covers the fused handlers.

use bytecode_spec::Instruction::*;
use bytecode_spec::{
    Comparison, ConstantId, Constructor, ConstructorId, Ending, Failure, File, FileId, Function,
    FunctionId, GlobalId, Instruction, Key, Module, NameId, Operand, Program, ShapeId, Site,
    SiteId,
};
use std::collections::BTreeSet;

const ROUNDS: i32 = if cfg!(debug_assertions) { 3000 } else { 10_000 };
const STACK_BYTES: usize = 64 << 10;

const SITE: SiteId = SiteId(0);
const NAME: NameId = NameId(0);
const WIDEST: u32 = 10;
/// In a snippet, the end of the round.
const OUT: bytecode_spec::Label = bytecode_spec::Label(u32::MAX);

// The slots of the loop's frame.
const COUNT: Instruction = Local(0);
const ONE: Instruction = Local(1);
const TWO: Instruction = Local(2);
const LIST: Instruction = Local(3);
const RECORD: Instruction = Local(4);
const DATA: Instruction = Local(5);
const VARIANT: Instruction = Local(6);
const CASES: Instruction = Local(7);
const DEPTH: u32 = 8;

#[derive(Default)]
struct Workshop {
    module: Module,
    snippets: Vec<Vec<Instruction>>,
}

impl Workshop {
    fn function(&mut self, arity: u32, captures: u32, code: Vec<Instruction>) -> FunctionId {
        self.module.functions.push(Function {
            site: SITE,
            arity,
            captures,
            code,
            tables: Vec::new(),
        });
        FunctionId(self.module.functions.len() as u32 - 1)
    }

    fn global(&mut self, code: Vec<Instruction>) -> GlobalId {
        let function = self.function(0, 0, [code, vec![Return]].concat());
        self.module.globals.push(bytecode_spec::Global::Computed {
            function,
            effects: true,
        });
        GlobalId(self.module.globals.len() as u32 - 1)
    }

    fn add(&mut self, parts: &[&[Instruction]]) {
        self.snippets.push(parts.concat());
    }

    fn plain_snippets(&mut self) {
        for operation in [Add, Subtract, Multiply, Divide(SITE), Remainder(SITE)] {
            for &right in &[TWO, Int(7)] {
                self.add(&[&[ONE, right, operation]]);
            }
        }
        for test in [
            Comparison::Equal,
            Comparison::NotEqual,
            Comparison::Less,
            Comparison::GreaterEqual,
        ] {
            for operands in [[ONE, TWO], [ONE, ONE], [ONE, Int(1)], [ONE, Int(2)]] {
                self.add(&[&operands, &[Branch(test, OUT)]]);
            }
        }
        for parts in [
            &[][..],
            &[LIST, Head],
            &[LIST, Tail],
            &[LIST, Head, LIST, Tail],
        ] {
            self.add(&[&[LIST, UnlessCons(OUT)], parts]);
        }
        let (unknown, wide) = (Int(i32::MAX), vec![ONE; 40]);
        let others: &[&[Instruction]] = &[
            &[ONE, UnlessCons(OUT)],
            &[VARIANT, UnlessTag(NAME, OUT)],
            &[ONE, UnlessTag(NAME, OUT)],
            &[ONE, Switch(0)],
            &[TWO, Switch(0)],
            &[Jump(OUT)],
            &[LIST, Head],
            &[LIST, Tail],
            &[ONE, LIST, Cons],
            &[LIST, LIST, ReverseOnto],
            &[ONE, Int(5), List(2)],
            &[ONE, ONE, Accessor],
            &[RECORD, ONE, FieldAt(NAME)],
            &[RECORD, unknown, FieldAt(NAME)],
            &[ONE, RECORD, ONE, SetFieldAt(NAME)],
            &[ONE, RECORD, Remove(ShapeId(1)), Extend(ShapeId(1))],
            &[VARIANT, CASES, CaseArm],
            &[ONE, Native(bytecode_spec::Native::Show, SITE)],
            &[
                ONE,
                ONE,
                Branch(Comparison::Equal, OUT),
                Fail(Failure::Raise, SITE),
                ONE,
                ONE,
                Branch(Comparison::Equal, OUT),
            ],
            &[
                ONE,
                ONE,
                Add,
                ONE,
                TWO,
                Add,
                Local(DEPTH + 1),
                Local(DEPTH),
                Slide(2, 2),
            ],
        ];
        for snippet in others {
            self.add(&[snippet]);
        }
        self.add(&[&wide, &[Slide(39, 1)]]);
    }

    fn sized_snippets(&mut self, count: u32) {
        let ones = vec![ONE; count as usize];
        let [direct, constant] =
            [Local(0), Int(1)].map(|result| self.function(count, 0, vec![result, Return]));
        let capturing = self.function(1, count, vec![Local(count), Return]);
        let forward: Vec<Instruction> = (0..count).map(Local).collect();
        let tail = self.function(count, 0, [&forward[..], &[TailCall(direct)]].concat());
        let value = Global(self.global(vec![Closure(direct)]));
        let partial = Global(self.global(vec![Closure(tail), Int(1), Apply(1, SITE)]));
        let tail_apply = self.function(
            count,
            0,
            [&[value], &forward[..], &[TailApply(count)]].concat(),
        );
        for &function in &[direct, constant, tail, tail_apply] {
            self.add(&[&ones, &[Call(function, SITE)]]);
        }
        self.add(&[&[value], &ones, &[Apply(count, SITE)]]);
        self.add(&[&ones, &[Closure(capturing), ONE, Apply(1, SITE)]]);
        self.add(&[&ones, &[Tuple(count)]]);
        if count == 2 {
            self.add(&[&[partial, ONE, Apply(1, SITE)]]);
        }
        if count <= 6 {
            let reads: Vec<Instruction> =
                (0..count).flat_map(|index| [DATA, Field(index)]).collect();
            self.add(&[&reads]);
            self.add(&[&[DATA, UnlessData(ConstructorId(0), OUT)], &reads]);
            self.add(&[
                &ones,
                &[RECORD],
                &(0..count)
                    .map(|index| SetField(index % 2))
                    .collect::<Vec<_>>(),
            ]);
            // Moves on the way to a jump, which leave slots 1 and 2 holding small integers.
            self.add(&[
                &[TWO, if count.is_multiple_of(2) { ONE } else { TWO }],
                &(3..DEPTH).map(Local).collect::<Vec<_>>(),
                &[Slide(DEPTH - 1, DEPTH - 1), Jump(OUT)],
            ]);
        }
    }

    /// A program that repeats the snippets, and then gives 0.
    fn program(&self, snippets: &[&Vec<Instruction>]) -> vvm::Program {
        let mut code = vec![
            Int(ROUNDS),
            Int(1),
            Int(2),
            ONE,
            List(1),
            ONE,
            TWO,
            Record(ShapeId(0)),
        ];
        code.extend([ONE; 6].into_iter().chain([
            Data(ConstructorId(0)),
            ONE,
            Variant(NAME),
            ONE,
            Constant(ConstantId(0)),
            Extend(ShapeId(1)),
        ]));
        let (start, mut tables) = (bytecode_spec::Label(code.len() as u32), Vec::new());
        code.push(Label(DEPTH));
        // Jumps out of a snippet lead to the end of the round, so that no label parts the pair.
        let (first, mut depth) = (code.len(), DEPTH);
        for &instruction in snippets
            .iter()
            .flat_map(|snippet| snippet.iter().chain(&[Slide(0, 0)]))
        {
            let instruction = match instruction {
                Slide(0, 0) => Slide(0, depth - DEPTH),
                Switch(_) => Switch(
                    code[first..]
                        .iter()
                        .filter(|earlier| matches!(earlier, Switch(_)))
                        .count() as u32,
                ),
                other => other,
            };
            let (pops, pushes) = instruction.stack_effect(&self.module);
            depth = depth - pops + pushes;
            code.extend(
                [instruction]
                    .into_iter()
                    .chain(instruction.ends_block().then_some(Label(depth))),
            );
        }
        let out = bytecode_spec::Label(code.len() as u32);
        for instruction in &mut code {
            tables.extend(matches!(instruction, Switch(_)).then(|| vec![(Key::Int(1), out)]));
            instruction.visit_operands(|operand| {
                if let Operand::Label(label) = operand {
                    *label = out;
                }
            });
        }
        code.extend([Label(DEPTH), COUNT, Int(1), Subtract]);
        code.extend(
            (1..DEPTH)
                .map(Local)
                .chain([Slide(DEPTH, DEPTH), COUNT, Int(0)]),
        );
        let end = bytecode_spec::Label(code.len() as u32 + 2);
        code.extend([
            Branch(Comparison::Equal, end),
            Jump(start),
            Label(DEPTH),
            COUNT,
        ]);
        let mut copy = Self {
            module: self.module.clone(),
            snippets: Vec::new(),
        };
        let result = copy.global(code);
        copy.module.functions.last_mut().unwrap().tables = tables;
        vvm::Program::from_bytes(
            &Program {
                module: copy.module,
                result,
                ending: Ending::Print,
                interface: Default::default(),
            }
            .to_bytes(),
        )
        .unwrap()
    }
}

fn workshop() -> Workshop {
    let mut workshop = Workshop::default();
    let module = &mut workshop.module;
    let labels = ["a", "b"].map(|name| module.names.push(name));
    module.shapes = vec![labels.to_vec(), vec![NAME]];
    module.constructors.push(Constructor {
        name: NAME,
        rank: 0,
        arity: 6,
    });
    module.constants.push(bytecode_spec::Constant::NoCases);
    module.files.push(File {
        name: NAME,
        bundled: false,
    });
    module.sites.push(Site::At {
        file: FileId(0),
        line: 1,
        column: 1,
        function: NAME,
    });
    workshop.plain_snippets();
    for count in 1..=WIDEST {
        workshop.sized_snippets(count);
    }
    workshop
}

#[test]
fn every_instruction_loops_on_a_small_native_stack() {
    let workshop = workshop();
    let all: Vec<&Vec<Instruction>> = workshop.snippets.iter().collect();
    let seconds = if cfg!(debug_assertions) {
        &all[..1]
    } else {
        &all[..]
    };
    let mut seen = BTreeSet::new();
    for first in &all {
        let programs: Vec<vvm::Program> = seconds
            .iter()
            .map(|second| workshop.program(&[first, second]))
            .collect();
        let module = Program::from_bytes(&programs[0].to_bytes()).unwrap().module;
        seen.extend(
            module
                .functions
                .iter()
                .flat_map(|function| &function.code)
                .map(|instruction| instruction.mnemonic()),
        );
        let run = move || {
            let mut machine = vvm::Machine::new().jit(vvm::Jit::Off);
            for program in &programs {
                assert_eq!(machine.run(program).unwrap().as_int(), Some(0));
            }
        };
        std::thread::Builder::new()
            .stack_size(STACK_BYTES)
            .spawn(run)
            .unwrap()
            .join()
            .unwrap();
    }
    assert_eq!(
        seen,
        Instruction::TABLE
            .iter()
            .map(|entry| entry.mnemonic)
            .collect()
    );
}
