//! Code that was written against the libraries of a2a7f1e must still compile.
//!
//! If this fails, mend the library: a renamed item needs a `#[deprecated]` alias, and a field or a
//! signature must stay as it is. The files `*_items.rs` use each public item once, with its type.
//! A macro's first argument lists the generic parameters that the item needs.

#![allow(deprecated, reason = "old names are what this checks")]
#![allow(unused, irrefutable_let_patterns, reason = "nothing here is run")]
#![allow(clippy::all, reason = "released code cannot follow new lints")]

use trunkline_codec as codec;
use trunkline_control as control;
use trunkline_dataplane as dataplane;
use trunkline_exchange as exchange;
use trunkline_lab as lab;
use trunkline_sigtran as sigtran;

fn any<T>() -> T {
    unreachable!("it only gives the compiler a type")
}

/// Has the compiler check some statements.
macro_rules! check {
    ([$($generics:tt)*] $($body:tt)*) => {
        const _: () = {
            fn check<$($generics)*>() {
                $($body)*
            }
        };
    };
}

macro_rules! constant {
    ($name:path: $kind:ty) => {
        check!([] let _: $kind = $name;);
    };
}

macro_rules! function {
    ($generics:tt $($name:ident)::+ $(::<$($given:ty),+>)? ($($input:ty),*) $(-> $output:ty)?) => {
        check!($generics let _ $(: $output)? = $($name)::+ $(::<$($given),+>)? ($(crate::any::<$input>()),*););
    };
}

/// Methods, associated functions and tuple variants.
macro_rules! methods {
    ($generics:tt $owner:ty: $($name:ident $(::<$($given:ty),+>)? ($($input:ty),*) $(-> $output:ty)?;)*) => {
        check!($generics $(let _ $(: $output)? = <$owner>::$name $(::<$($given),+>)? ($(crate::any::<$input>()),*);)*);
    };
}

/// Associated constants and unit variants.
macro_rules! values {
    ($generics:tt $owner:ty => $kind:ty: $($name:ident)*) => {
        check!($generics $(let _: $kind = <$owner>::$name;)*);
    };
}

macro_rules! fields {
    ($generics:tt $owner:ty: $($name:tt: $kind:ty;)*) => {
        check!($generics $(let _: $kind = crate::any::<$owner>().$name;)*);
    };
}

/// Variants with named fields.
macro_rules! variants {
    ($generics:tt $owner:ty: $($name:ident { $($field:ident: $kind:ty),* })*) => {
        check!($generics
            type Owner = $owner;
            $(if let Owner::$name { $($field,)* .. } = crate::any::<Owner>() {
                $(let _: $kind = $field;)*
            })*
        );
    };
}

macro_rules! implements {
    ($owner:ty: $($bound:path),*) => {
        check!([] fn needs<T: ?Sized $(+ $bound)*>() {} needs::<$owner>(););
    };
}

#[rustfmt::skip]
#[path = "../a2a7f1e/examples/apm_echo.rs"]
mod apm_echo;
#[rustfmt::skip]
#[path = "../a2a7f1e/benches/parts.rs"]
mod parts;
#[rustfmt::skip]
#[path = "../a2a7f1e/benches/steps.rs"]
mod steps;
#[rustfmt::skip]
mod doc_examples;

#[rustfmt::skip]
mod codec_items;
#[rustfmt::skip]
mod control_items;
#[rustfmt::skip]
mod dataplane_items;
#[rustfmt::skip]
mod exchange_items;
#[rustfmt::skip]
mod lab_items;
#[rustfmt::skip]
mod sigtran_items;
