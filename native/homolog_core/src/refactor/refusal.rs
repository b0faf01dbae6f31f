//! Why a clone is left as it is. `Homolog.Clones.Refusal` words these.

use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Refusal {
    NoExpression,
    OtherShape,
    OutsideFunction,
    Quote,
    UnknownMacro,
    Environment,
    Directive,
    PatternDiffers,
    MacroArgumentDiffers,
    Evaluation,
    AttributeRedefined,
    BindsAndGivesValue,
    ModuleBound,
    NeedsInto,
    TooManyParameters,
    NoGain,
    StructUpdate,
    GeneratedClauses,
    OnlyForwards,
    HidesText,
    NoName,
    NameTaken,
    OutOfReach,
    Layout,
}
