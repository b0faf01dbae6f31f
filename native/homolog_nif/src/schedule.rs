//! Runs small inputs on the calling scheduler and large ones on a dirty one.
//!
//! A hop to a dirty scheduler costs twice as much as normalizing a function. So a call starts where
//! it is, with a budget of about a millisecond, and gives up when that runs out. Elixir then calls
//! its dirty twin, which starts again without a budget.

use crate::problem::Problem;
use crate::term::{Heap, Raw};
use rustler::types::atom;
use rustler::{Encoder, Env, Term};

/// In units of the work that one node takes from decoding to encoding.
const MILLISECOND: usize = 8_000;

/// The words of `~w` make text far dearer than its hashing alone would.
const BYTES_PER_UNIT: usize = 4;

pub struct Budget {
    limit: usize,
    spent: usize,
    /// How many units each one that is spent counts for.
    weight: usize,
}

impl Budget {
    pub fn normal() -> Self {
        Self { limit: MILLISECOND, spent: 0, weight: 1 }
    }

    pub fn unlimited() -> Self {
        Self { limit: usize::MAX, spent: 0, weight: 1 }
    }

    pub fn is_unlimited(&self) -> bool {
        self.limit == usize::MAX
    }

    /// For a call that does `weight` times the usual work on each node, and so should give up
    /// while decoding, not after it.
    pub fn weigh(&mut self, weight: usize) {
        if !self.is_unlimited() {
            (self.limit, self.weight) = (MILLISECOND / weight, weight);
        }
    }

    /// For work that cannot stop halfway. The next check counts it.
    #[inline]
    pub fn owe(&mut self, units: usize) {
        self.spent = self.spent.saturating_add(units);
    }

    #[inline]
    pub fn spend<'a>(&mut self, units: usize) -> Result<(), Problem<'a>> {
        self.owe(units);
        self.check(0)
    }

    pub fn spend_text<'a>(&mut self, bytes: usize) -> Result<(), Problem<'a>> {
        self.spend(bytes / BYTES_PER_UNIT)
    }

    /// Fails early if `units` more are already known to be coming.
    #[inline]
    pub fn check<'a>(&self, units: usize) -> Result<(), Problem<'a>> {
        if self.spent.saturating_add(units) > self.limit {
            Err(Problem::OverBudget)
        } else {
            Ok(())
        }
    }
}

/// Gives `{:ok, result}` or `{:error, problem}`, and tells the scheduler what the call cost.
pub fn run<'a>(
    env: Env<'a>,
    mut budget: Budget,
    work: impl FnOnce(Heap<'a>, &mut Budget) -> Result<Raw<'a>, Problem<'a>>,
) -> Term<'a> {
    let heap = Heap(env);
    let result = work(heap, &mut budget);
    if !budget.is_unlimited() {
        let percent =
            (budget.spent.min(budget.limit) * budget.weight * 100 / MILLISECOND).clamp(1, 100);
        rustler::schedule::consume_timeslice(env, percent as i32);
    }
    match result {
        Ok(value) => (atom::ok(), heap.term(value)).encode(env),
        Err(problem) => (atom::error(), problem.to_term(env)).encode(env),
    }
}

/// A value that is freed on another thread. The VM frees a resource on a normal scheduler, and a
/// large project takes a second to free.
pub struct Bulky<T: Send + 'static>(Option<T>);

impl<T: Send> Bulky<T> {
    pub fn new(value: T) -> Self {
        Self(Some(value))
    }
}

impl<T: Send> std::ops::Deref for Bulky<T> {
    type Target = T;

    fn deref(&self) -> &T {
        self.0.as_ref().expect("only `drop` takes the value")
    }
}

impl<T: Send> Drop for Bulky<T> {
    fn drop(&mut self) {
        let value = self.0.take();
        rayon::spawn(|| drop(value));
    }
}

/// Defines the NIFs `$name` and `$dirty` around one body, which gets the heap and the budget.
macro_rules! scheduled {
    (
        fn $name:ident / $dirty:ident<$a:lifetime>
        ($heap:ident, $budget:ident $(, $argument:ident: $type:ty)* $(,)?) $body:block
    ) => {
        const _: () = {
            use rustler::{Env, NifResult, Term};
            use $crate::schedule::{Budget, run};

            fn call<$a>(env: Env<$a>, budget: Budget, $($argument: Term<$a>),*) -> NifResult<Term<$a>> {
                $(let $argument: $type = $argument.decode()?;)*
                Ok(run(env, budget, |$heap, $budget| $body))
            }

            #[rustler::nif]
            fn $name<$a>(env: Env<$a>, $($argument: Term<$a>),*) -> NifResult<Term<$a>> {
                call(env, Budget::normal(), $($argument),*)
            }

            #[rustler::nif(schedule = "DirtyCpu")]
            fn $dirty<$a>(env: Env<$a>, $($argument: Term<$a>),*) -> NifResult<Term<$a>> {
                call(env, Budget::unlimited(), $($argument),*)
            }
        };
    };
}

pub(crate) use scheduled;
