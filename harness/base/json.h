/* Checked forms of the jansson calls that we use. */
#ifndef LB_BASE_JSON_H
#define LB_BASE_JSON_H

#include <jansson.h>

/* Takes `json` over, to be kept until the program ends, and returns it. */
json_t *lb_json_keep(json_t *json);
/* Frees all that was kept. */
void lb_json_release_all(void);

/* Sets a member of an object, taking `value` over. */
void lb_json_set(json_t *object, const char *key, json_t *value);
/* Appends to an array, taking `value` over. */
void lb_json_append(json_t *array, json_t *value);

/* A new string with '?' for bytes that are not UTF-8, or null for NULL. */
json_t *lb_json_string(const char *text);
/* A member as text for people, or "" if it is absent. */
const char *lb_json_text(const json_t *object, const char *key);

/* Reads and keeps a file. One that is unreadable or not JSON ends the program, naming the line. */
json_t *lb_json_read(const char *path);
/* The same for text that came from `path`. */
json_t *lb_json_parse(const char *text, const char *path);
/* Writes a whole file, or ends the program. */
void lb_json_write(const json_t *json, const char *path);

/* Uses an object as a hash table that numbers its keys from 0, in order of first appearance. */
size_t lb_number_of(json_t *table, const char *key);

#endif
