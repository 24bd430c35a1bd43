#include "measuring/program/elf.h"

#include <fcntl.h>
#include <link.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/text.h"
#include "support/must.h"

struct bytes {
    const char *at;
    size_t size;
};

/* The linker's name for this program's own header. */
extern const ElfW(Ehdr) own_header __asm__("__ehdr_start");

/* A part of the file, or nothing if it does not lie within it. */
static struct bytes part_of(struct bytes file, uint64_t offset, uint64_t size)
{
    if (offset > file.size || size > file.size - offset)
        return (struct bytes){.at = file.at};
    return (struct bytes){.at = file.at + offset, .size = (size_t)size};
}

/* Copies out an entry of a table, since a damaged file need not align it. */
static bool read_entry(struct bytes file, uint64_t table, size_t index, void *entry, size_t size)
{
    const struct bytes found = part_of(file, table + index * size, size);
    memcpy(entry, found.at, found.size);
    return found.size == size;
}

static bool contains(struct bytes text, const char *word)
{
    return memmem(text.at, text.size, word, strlen(word)) != NULL;
}

static struct bytes section_named(struct bytes file, const ElfW(Ehdr) * header, const char *name)
{
    ElfW(Shdr) names;
    ElfW(Shdr) section;
    const bool has_names =
        read_entry(file, header->e_shoff, header->e_shstrndx, &names, sizeof(names));
    for (size_t i = 0; has_names && i < header->e_shnum &&
                       read_entry(file, header->e_shoff, i, &section, sizeof(section));
         i++) {
        const struct bytes title =
            part_of(file, names.sh_offset + section.sh_name, strlen(name) + 1);
        if (title.size && memcmp(title.at, name, title.size) == 0)
            return part_of(file, section.sh_offset, section.sh_size);
    }
    return (struct bytes){.at = file.at};
}

static bool has_interpreter(struct bytes file, const ElfW(Ehdr) * header)
{
    ElfW(Phdr) segment;
    for (size_t i = 0;
         i < header->e_phnum && read_entry(file, header->e_phoff, i, &segment, sizeof(segment));
         i++)
        if (segment.p_type == PT_INTERP)
            return true;
    return false;
}

static const char *sanitizer_among(struct bytes symbols)
{
    static const char *const marks[][2] = {{"__asan_init", "AddressSanitizer"},
                                           {"__tsan_init", "ThreadSanitizer"},
                                           {"__msan_init", "MemorySanitizer"},
                                           {"__hwasan_init", "HWAddressSanitizer"}};
    for (size_t i = 0; i < LB_COUNT(marks); i++)
        if (contains(symbols, marks[i][0]))
            return marks[i][1];
    return NULL;
}

static const char *language_of(struct bytes file, const ElfW(Ehdr) * header)
{
    if (section_named(file, header, ".go.buildinfo").size ||
        section_named(file, header, ".note.go.buildid").size)
        return "Go";
    /*
     * A stripped Rust program still has this variable's name. It is put together here, so that
     * lockbench itself does not look like one.
     */
    const bool is_rust =
        contains(section_named(file, header, ".comment"), "rustc version") ||
        contains(section_named(file, header, ".rodata"), lb_format("%s_BACKTRACE", "RUST"));
    return is_rust ? "Rust" : NULL;
}

static struct lb_elf_facts facts_of(struct bytes file)
{
    ElfW(Ehdr) header;
    if (!read_entry(file, 0, 0, &header, sizeof(header)) ||
        memcmp(header.e_ident, ELFMAG, SELFMAG) != 0)
        return (struct lb_elf_facts){0};
    if (header.e_ident[EI_CLASS] != own_header.e_ident[EI_CLASS] ||
        header.e_machine != own_header.e_machine)
        return (struct lb_elf_facts){.is_elf = true, .is_foreign = true};
    const struct bytes symbols = section_named(file, &header, ".dynstr");
    /* The dynamic linker has no interpreter either, but it does preload. */
    const bool is_linker = contains(symbols, "_rtld_global_ro");
    const char *language = language_of(file, &header);
    return (struct lb_elf_facts){.is_elf = true,
                                 .is_go = language && lb_equal(language, "Go"),
                                 .is_static = !has_interpreter(file, &header) && !is_linker,
                                 .language = language,
                                 .sanitizer = sanitizer_among(symbols)};
}

struct lb_elf_facts lb_read_elf(const char *path)
{
    struct lb_elf_facts facts = {0};
    const int file = open(path, O_RDONLY | O_CLOEXEC);
    if (file < 0)
        return facts;
    struct stat status;
    const size_t size = fstat(file, &status) == 0 ? (size_t)status.st_size : 0;
    char *mapped = mmap(NULL, size, PROT_READ, MAP_PRIVATE, file, 0);
    (void)close(file); /* only read from */
    if (mapped != MAP_FAILED) {
        facts = facts_of((struct bytes){.at = mapped, .size = size});
        LB_MUST_SYS(munmap(mapped, size));
    }
    return facts;
}
