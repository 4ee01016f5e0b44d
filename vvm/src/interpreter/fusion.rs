//! Superinstructions: one handler that runs an instruction and then its usual successor (the next
//! instruction, or the target of a jump or direct call), saving a dispatch.
//!
//! Only the first instruction's handler changes. The second keeps its own, so jumps to it, returns
//! to it and its slow path all work as before.

use super::arithmetic::{Add, AddConstant, DivideConstant, Multiply, MultiplyConstant, Subtract};
use super::branch::{IfBelow, IfEqual, IfLess, IfSame, Jump, Uncons, Unpack};
use super::call::{Apply, Call, Enter, Return, ReturnConstant, TailApply, TailCall};
use super::data::{
    Build, CaseArm, Cons, Constant, FieldAt, Fields, Global, Head, Move, Tail, With, WithAt,
};
use super::dispatch::{Far, Op, Then, handler};
use super::native::{ArrayGet, FloatAdd, FloatMultiply};
use super::switch::Switch;
use super::threading::Handler;
use std::any::TypeId;

macro_rules! fusable {
    (leading: $($lead:ident = $leading:ty),*; final: $($last:ident = $final:ty),*;) => {
        /// The instructions that may be half of a pair.
        #[derive(Clone, Copy)]
        pub enum Fusable {
            $($lead,)*
            $($last,)*
        }

        impl Fusable {
            #[inline]
            pub fn of<O: Op>() -> Option<Self> {
                $(if TypeId::of::<O>() == TypeId::of::<$leading>() {
                    return Some(Self::$lead);
                })*
                $(if TypeId::of::<O>() == TypeId::of::<$final>() {
                    return Some(Self::$last);
                })*
                None
            }
        }

        pub fn fuse(first: Fusable, second: Fusable) -> Option<Handler> {
            // Unoptimised builds gain nothing from the pairs, and would take long to compile them.
            if const { cfg!(debug_assertions) } {
                return None;
            }
            match first {
                $(Fusable::$lead => Some(pair::<$leading>(second)),)*
                _ => None,
            }
        }

        fn pair<First: Op>(second: Fusable) -> Handler {
            match second {
                $(Fusable::$lead => handler::<Then<First, Then<$leading, Far>>>(),)*
                $(Fusable::$last => handler::<Then<First, Then<$final, Far>>>(),)*
            }
        }
    };
}

// Every instruction that makes up 5% or more of what some benchmark executes, and its closest kin.
fusable! {
    leading:
        Move = Move,
        Constant = Constant,
        Global = Global,
        Add = Add,
        AddConstant = AddConstant,
        Subtract = Subtract,
        Multiply = Multiply,
        MultiplyConstant = MultiplyConstant,
        RemainderConstant = DivideConstant<true>,
        IfEqual = IfEqual<true>,
        IfNotEqual = IfEqual<false>,
        IfLess = IfLess<true>,
        IfNotLess = IfLess<false>,
        IfSame = IfSame<true>,
        IfNotSame = IfSame<false>,
        IfBelow = IfBelow<true>,
        IfNotBelow = IfBelow<false>,
        Uncons = Uncons<true, true>,
        UnconsHead = Uncons<true, false>,
        Head = Head,
        Tail = Tail,
        Unpack1 = Unpack<1>,
        Unpack2 = Unpack<2>,
        Unpack3 = Unpack<3>,
        Unpack4 = Unpack<4>,
        Fields1 = Fields<1>,
        Fields2 = Fields<2>,
        Cons = Cons,
        Build2 = Build<2>,
        Build3 = Build<3>,
        With1 = With<1>,
        With2 = With<2>,
        FieldAt = FieldAt,
        WithAt = WithAt,
        CaseArm = CaseArm,
        FloatAdd = FloatAdd,
        FloatMultiply = FloatMultiply,
        ArrayGet = ArrayGet,
        Jump0 = Jump<0>,
        Jump1 = Jump<1>,
        Jump2 = Jump<2>,
        Call1 = Call<1>,
        Call2 = Call<2>,
        Call3 = Call<3>,
        Enter1 = Enter<1>,
        Enter2 = Enter<2>;
    final:
        Apply1 = Apply<1>,
        Apply2 = Apply<2>,
        TailApply1 = TailApply<1>,
        TailApply2 = TailApply<2>,
        TailApply3 = TailApply<3>,
        TailCall3 = TailCall<3>,
        Switch = Switch,
        Return = Return,
        ReturnConstant = ReturnConstant;
}
