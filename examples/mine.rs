//! A Rust lock as a plug-in: here the standard library's RwLock.
//!
//!     rustc --edition 2021 -O -g -C panic=abort --crate-type cdylib examples/mine.rs -o mine-rust.so
//!     lockbench check --plugin mine-rust.so
use std::ffi::c_void;
use std::mem::size_of;
use std::os::raw::{c_char, c_int};
use std::ptr;
use std::sync::{RwLock, RwLockReadGuard, RwLockWriteGuard};

type Lock = RwLock<()>;

/// Unlocking is dropping a guard, so each thread keeps its guard in its own state.
#[allow(dead_code)]
enum Held {
    Nothing,
    Read(RwLockReadGuard<'static, ()>),
    Write(RwLockWriteGuard<'static, ()>),
}

unsafe extern "C" fn init(lock: *mut Lock) -> c_int {
    lock.write(RwLock::new(()));
    0
}

unsafe extern "C" fn destroy(lock: *mut Lock) {
    lock.drop_in_place();
}

unsafe extern "C" fn attach(_lock: *mut Lock, held: *mut Held) -> c_int {
    held.write(Held::Nothing);
    0
}

unsafe extern "C" fn read_lock(lock: *mut Lock, held: *mut Held) {
    *held = Held::Read((*lock).read().unwrap());
}

unsafe extern "C" fn write_lock(lock: *mut Lock, held: *mut Held) {
    *held = Held::Write((*lock).write().unwrap());
}

unsafe extern "C" fn unlock(_lock: *mut Lock, held: *mut Held) {
    *held = Held::Nothing;
}

unsafe extern "C" fn try_read_lock(lock: *mut Lock, held: *mut Held) -> bool {
    (*lock).try_read().map(|guard| *held = Held::Read(guard)).is_ok()
}

unsafe extern "C" fn try_write_lock(lock: *mut Lock, held: *mut Held) -> bool {
    (*lock).try_write().map(|guard| *held = Held::Write(guard)).is_ok()
}

// The rest mirrors lockbench/lock.h.

const LB_ABI_VERSION: u32 = 1;
const LB_SHARED_READS: u64 = 1 << 0;
const LB_SLEEPS: u64 = 1 << 2;

type Call<Result> = unsafe extern "C" fn(*mut Lock, *mut Held) -> Result;

/// The start of `struct lb_lock_type`. The manifest gives its size, and later fields count as absent.
#[repr(C)]
pub struct LockType {
    name: *const c_char,
    summary: *const c_char,
    size: usize,
    traits: u64,
    init: unsafe extern "C" fn(*mut Lock) -> c_int,
    read_lock: Call<()>,
    read_unlock: Call<()>,
    write_lock: Call<()>,
    write_unlock: Call<()>,
    destroy: unsafe extern "C" fn(*mut Lock),
    thread_size: usize,
    attach: Call<c_int>,
    detach: *const c_void,
    try_read_lock: Call<bool>,
    try_write_lock: Call<bool>,
}

#[repr(C)]
pub struct Manifest {
    abi_version: u32,
    descriptor_size: u32,
    count: usize,
    types: &'static [&'static LockType; 1],
}

// Nothing that they point to ever changes.
unsafe impl Sync for LockType {}

static MINE: LockType = LockType {
    name: b"mine-rust\0".as_ptr().cast(),
    summary: b"An example: std::sync::RwLock\0".as_ptr().cast(),
    size: size_of::<Lock>(),
    traits: LB_SHARED_READS | LB_SLEEPS,
    init,
    read_lock,
    read_unlock: unlock,
    write_lock,
    write_unlock: unlock,
    destroy,
    thread_size: size_of::<Held>(),
    attach,
    detach: ptr::null(),
    try_read_lock,
    try_write_lock,
};

#[no_mangle]
#[allow(non_upper_case_globals)]
pub static lb_plugin: Manifest = Manifest {
    abi_version: LB_ABI_VERSION,
    descriptor_size: size_of::<LockType>() as u32,
    count: 1,
    types: &[&MINE],
};
