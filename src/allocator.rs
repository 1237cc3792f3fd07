//! The binary's allocator: the system's, with a clear end when memory runs out.

use std::alloc::{GlobalAlloc, Layout, System};

/// From this size on, a block is worth huge pages, which make random access several times faster.
#[cfg(target_os = "linux")]
const HUGE: usize = 8 << 20;

pub struct Allocator;

impl Allocator {
    /// Has large blocks go back to the system when they are freed. By default, glibc keeps those of
    /// up to 32 MB once it has seen one.
    pub fn tune() {
        #[cfg(all(target_os = "linux", target_env = "gnu"))]
        // SAFETY: these set two numbers of the allocator, under its own lock.
        unsafe {
            libc::mallopt(libc::M_MMAP_THRESHOLD, 2 << 20);
            libc::mallopt(libc::M_TRIM_THRESHOLD, 8 << 20);
        }
    }
}

fn checked(block: *mut u8, size: usize) -> *mut u8 {
    if block.is_null() {
        out_of_memory();
    }
    #[cfg(target_os = "linux")]
    if size >= HUGE {
        // Advice for less than the whole mapping would split it, and keep it from growing in place.
        let inside_page = block.addr() % 4096;
        // SAFETY: this advice changes no content, and the range is in pages that the block is in.
        unsafe {
            libc::madvise(
                block.wrapping_sub(inside_page).cast(),
                size + inside_page,
                libc::MADV_HUGEPAGE,
            )
        };
    }
    block
}

/// Ends the process without allocating. A save replaces a file only once all of it is made.
#[cold]
fn out_of_memory() -> ! {
    const LEAVE_EDITOR: &[u8] = b"\x1b[?1000l\x1b[?1002l\x1b[?1003l\x1b[?1006l\x1b[?1015l\x1b[?2004l\x1b[?2026l\x1b[0m\x1b[?1049l\x1b[?25h";
    if crossterm::terminal::is_raw_mode_enabled().unwrap_or(false) {
        let _ = rustix::io::write(rustix::stdio::stdout(), LEAVE_EDITOR);
        let _ = crossterm::terminal::disable_raw_mode();
    }
    let _ = rustix::io::write(rustix::stdio::stderr(), b"lensed: out of memory\n");
    // SAFETY: `_exit` runs no more of this program.
    unsafe { libc::_exit(2) }
}

// SAFETY: every call goes to the system's allocator unchanged.
unsafe impl GlobalAlloc for Allocator {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        checked(unsafe { System.alloc(layout) }, layout.size())
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        checked(unsafe { System.alloc_zeroed(layout) }, layout.size())
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        checked(unsafe { System.realloc(block, layout, size) }, size)
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        unsafe { System.dealloc(block, layout) }
    }
}
