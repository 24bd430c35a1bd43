#include "reading/figures/tiles.h"

enum { AXIS_ROOM = 58, EDGE = 16 };

static size_t place_of(lb_numbers *locks, size_t lock)
{
    size_t place = 0;
    while (place < locks->count && locks->at[place] != lock)
        place++;
    if (place == locks->count)
        LB_PUSH(*locks, (uint32_t)lock);
    return place;
}

static void add_tile(struct lb_sketch sketch, const struct lb_map *map, const struct lb_tile *tile,
                     lb_strings *texts)
{
    const double row[] = {(double)tile->column + 1, (double)tile->row + 1, tile->value,
                          (double)lb_add_once(texts, tile->text) + 1,
                          (double)place_of(&sketch.figure->locks, tile->lock) + 1};
    lb_add_data(sketch, row, LB_COUNT(row));
    const double width = sketch.width / (double)map->columns.count;
    const double height = sketch.height / (double)map->rows.count;
    const struct lb_spot spot = {.x = sketch.left + width * (row[0] - 0.5),
                                 .y = sketch.top + height * (row[1] - 0.5),
                                 .half_width = width / 2,
                                 .half_height = height / 2,
                                 .lock = tile->lock,
                                 .text = tile->explanation};
    LB_PUSH(sketch.figure->spots, spot);
}

void lb_sketch_map(struct lb_gallery *gallery, const struct lb_map *map, const char *script)
{
    if (!map->tiles.count)
        return;
    /* Locks are named on top and at a slant, and anything else below. */
    const bool has_lock_columns = map->figure.locks.count;
    const size_t overhang = has_lock_columns ? lb_width_of(map->columns) * 2 / 3 : 0;
    const struct lb_sketch sketch =
        lb_sketch_begin(gallery, map->figure,
                        (struct lb_frame){.width = map->columns.count * map->tile_width,
                                          .height = map->rows.count * map->tile_height,
                                          .left = lb_width_of(map->rows) + 20,
                                          .right = LB_MAX(overhang, (size_t)EDGE),
                                          .top = overhang,
                                          .bottom = has_lock_columns ? EDGE : AXIS_ROOM});
    lb_strings texts = {0};
    for (size_t i = 0; i < map->tiles.count; i++)
        add_tile(sketch, map, &map->tiles.at[i], &texts);
    sketch.figure->passes = has_lock_columns ? 3 : 2;
    lb_set_texts(sketch, "columns", map->columns);
    lb_set_texts(sketch, "rows", map->rows);
    lb_set_texts(sketch, "texts", texts);
    lb_set_text(sketch, "x_title", map->x_title);
    lb_set_number(sketch, "locks", (double)sketch.figure->locks.count);
    lb_sketch_end(sketch, lb_format("grid.gp %s", script));
}
