//! Rust's threads on a Mutex, until they are killed. Usage: mutexes shared|own|idle THREADS
use std::collections::BTreeMap;
use std::sync::{mpsc, Mutex};

type Table = Mutex<BTreeMap<u64, u64>>;

#[inline(never)]
fn count(table: &Table, key: u64) {
    *table.lock().unwrap().entry(key % 1000).or_insert(0) += 1;
}

fn work(mode: &str, shared: &Table) {
    let (_sender, receiver) = mpsc::channel::<u64>();
    if mode == "idle" {
        receiver.recv().unwrap();
    }
    let own: Table = Mutex::default();
    for key in 0.. {
        count(if mode == "own" { &own } else { shared }, key);
    }
}

fn main() {
    let arguments: Vec<String> = std::env::args().collect();
    let shared: Table = Mutex::default();
    std::thread::scope(|scope| {
        for _ in 0..arguments[2].parse::<usize>().unwrap() {
            scope.spawn(|| work(&arguments[1], &shared));
        }
    });
}
