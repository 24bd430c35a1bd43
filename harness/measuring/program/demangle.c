#include "measuring/program/demangle.h"

#include <ctype.h>
#include <stdlib.h>

#include "base/text.h"
#include "measuring/program/library.h"

typedef char *demangler(const char *name, char *buffer, size_t *size, int *status);

/* Any machine that runs C++ programs has the library, but lockbench must start without it. */
static const char *demangled(const char *name)
{
    static demangler *demangle;
    if (strncmp(name, "_Z", 2) != 0)
        return name;
    if (!demangle &&
        !lb_load_functions("libstdc++.so.6", (const char *[]){"__cxa_demangle", NULL}, &demangle))
        return name;
    int status;
    char *plain = demangle(name, NULL, NULL, &status);
    name = plain ? lb_duplicate(plain) : name;
    free(plain);
    return name;
}

/* "void a::b<int>(char) const" becomes "a::b", and "work.constprop.0" becomes "work". */
static const char *shortened(const char *name)
{
    static const char anonymous[] = "(anonymous namespace)::";
    char *plain = LB_NEW(char, strlen(name) + 1);
    char *end = plain;
    for (size_t depth = 0; *name && (depth || *name != '.'); name++) {
        if (strncmp(name, anonymous, strlen(anonymous)) == 0) {
            name += strlen(anonymous) - 1;
        } else if (!depth && strncmp(name, "operator", strlen("operator")) == 0 &&
                   (end == plain || end[-1] == ':')) {
            const size_t length =
                strlen("operator") + 1 + strcspn(name + strnlen(name, strlen("operator") + 1), "(");
            end = stpncpy(end, name, strnlen(name, length));
            break;
        } else if (strchr("(<[", *name)) {
            depth++;
        } else if (depth) {
            depth -= strchr(")>]", *name) != NULL;
        } else if (*name == ' ' && strncmp(name, " const", strlen(" const")) == 0) {
            name += strlen(" const") - 1;
        } else if (*name == ' ') {
            end = name[1] && name[1] != '[' && name[1] != '&' ? plain
                                                              : end; /* It was the result's type. */
        } else {
            *end++ = *name;
        }
    }
    *end = '\0';
    return plain;
}

/* Reads a length and so many letters. In between there may be a `separator`. */
static const char *next_identifier(const char **at, const char *separator)
{
    char *rest;
    const size_t length = **at == '0' ? 0 : strtoul(*at, &rest, 10);
    if (!length) {
        ++*at;
        return "{closure}";
    }
    rest += *rest && *rest == *separator;
    const char *identifier = lb_copy(rest, strnlen(rest, length));
    *at = rest + strlen(identifier);
    return identifier;
}

/* Rust's older names are like C++'s, and end in a hash. Returns NULL for any other. */
static const char *older_rust_name(const char *symbol)
{
    const size_t hash_length = 17;
    lb_strings path = {0};
    for (const char *at = symbol + strlen("_ZN"); isdigit((unsigned char)*at);) {
        const char *part = next_identifier(&at, "");
        if (*at == 'E' && *part == 'h' && strlen(part) == hash_length)
            return lb_join(path, "::");
        /* Closures and types are spelt with escapes, such as $LT$ for '<'. */
        if (!strchr(part, '$'))
            LB_PUSH(path, part);
        else if (strstr(part, "closure"))
            LB_PUSH(path, "{closure}");
    }
    return NULL;
}

/*
 * The path in a name of Rust's v0 scheme (RFC 2603). Each N there promises one more identifier, and
 * a C begins with a crate. Paths within it, which are those of types, are run into it.
 */
static const char *newer_rust_name(const char *symbol)
{
    lb_strings path = {0};
    int promised = 0;
    for (const char *at = symbol + strlen("_R"); *at && (promised > 0 || !path.count);) {
        if (*at == 'N' && at[1]) {
            promised++;
            at += 2;
        } else if (*at == 's' || *at == 'B') { /* a number that ends in '_' */
            at += strcspn(at, "_");
        } else if (isdigit((unsigned char)*at)) {
            LB_PUSH(path, next_identifier(&at, "_"));
            promised--;
        } else {
            promised += *at++ == 'C';
        }
    }
    return path.count ? lb_join(path, "::") : symbol;
}

const char *lb_plain_function_name(const char *symbol)
{
    if (strncmp(symbol, "_RN", 3) == 0 || strncmp(symbol, "_RI", 3) == 0)
        return newer_rust_name(symbol);
    const char *rust = strncmp(symbol, "_ZN", 3) == 0 ? older_rust_name(symbol) : NULL;
    return rust ? rust : shortened(demangled(symbol));
}
