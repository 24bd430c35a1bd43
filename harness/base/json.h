/* Checked forms of the jansson calls that we use. */
#ifndef LB_BASE_JSON_H
#define LB_BASE_JSON_H

#include <jansson.h>

/* Hands `json` over to be kept until the program ends. NULL means that memory ran out. */
json_t *lb_json_keep(json_t *json);
void lb_json_release_all(void);

/* These two take over `value`. */
void lb_json_set(json_t *object, const char *key, json_t *value);
void lb_json_append(json_t *array, json_t *value);

/* A string with '?' for bytes that are not UTF-8, or null for NULL. */
json_t *lb_json_string(const char *text);
/* The member as text for people, or "" if it is absent. */
const char *lb_json_text(const json_t *object, const char *key);

/* A file that is not JSON ends the program, naming the line. */
json_t *lb_json_load(const char *path);
json_t *lb_json_parse(const char *text, const char *path);
void lb_json_save(const json_t *json, const char *path);

/* Uses an object as a hash table that numbers its keys from 0 in order of first appearance. */
size_t lb_number_of(json_t *table, const char *key);

#endif
