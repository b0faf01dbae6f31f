//! What the VM calls to load the library. This is `rustler::init!` with an upgrade callback, which
//! that macro lacks, and without which `Homolog.Native` could not be loaded again while it is loaded.

use crate::compare::Comparison;
use crate::history::Tracking;
use crate::planner::Planning;
use crate::workspace::{Opened, Reading};
use rustler::codegen_runtime::{
    self as runtime, ErlNifEntry, ErlNifEnv, ErlNifTerm, c_int, c_void,
};
use rustler::{Env, Nif, Resource};
use std::time::SystemTime;

#[cfg(not(windows))]
#[unsafe(no_mangle)]
extern "C" fn nif_init() -> *const ErlNifEntry {
    // SAFETY: rustler asks for this call before any other. Each call writes the same addresses.
    unsafe { runtime::internal_write_symbols() };
    entry()
}

#[cfg(windows)]
#[unsafe(no_mangle)]
extern "C" fn nif_init(callbacks: *mut runtime::DynNifCallbacks) -> *const ErlNifEntry {
    // SAFETY: on Windows the VM passes the table of its functions, which rustler copies.
    unsafe { runtime::internal_set_symbols(callbacks) };
    entry()
}

fn entry() -> &'static ErlNifEntry {
    let functions = runtime::inventory::iter::<Nif>().map(Nif::get_def).collect::<Vec<_>>().leak();
    let entry = ErlNifEntry::new(c"Elixir.Homolog.Native", functions, load);
    Box::leak(Box::new(ErlNifEntry { upgrade: Some(upgrade), ..entry }))
}

extern "C" fn load(env: *mut ErlNifEnv, _data: *mut *mut c_void, _info: ErlNifTerm) -> c_int {
    // SAFETY: the VM passes the environment of a load or an upgrade, which is valid for this call.
    let env = unsafe { Env::new_init_env(&env, env) };
    let all = [
        register::<Comparison>,
        register::<Opened>,
        register::<Reading>,
        register::<Planning>,
        register::<Tracking>,
    ];
    c_int::from(!all.iter().all(|register| register(env)))
}

extern "C" fn upgrade(
    env: *mut ErlNifEnv,
    data: *mut *mut c_void,
    _old_data: *mut *mut c_void,
    info: ErlNifTerm,
) -> c_int {
    load(env, data, info)
}

/// Each load has resource types of its own. A handle from before is then refused as a bad argument,
/// and is never read with the layout of another build.
fn register<T: Resource>(env: Env) -> bool {
    let name = format!("{} {:?}", std::any::type_name::<T>(), SystemTime::now());
    runtime::ResourceRegistration::new::<T>().with_name(name.leak()).register(env).is_ok()
}
