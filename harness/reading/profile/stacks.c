#include "reading/profile/stacks.h"

enum { SHORT_SITE_FRAMES = 3 };

const char *lb_frame_text(struct lb_frame_name frame)
{
    return *frame.function ? lb_format("%s (%s)", frame.function, frame.place) : frame.place;
}

const char *lb_function_text(struct lb_frame_name frame)
{
    return *frame.function ? frame.function : frame.place;
}

static const char *joined(lb_site site, const char *text_of(struct lb_frame_name))
{
    lb_strings frames = {0};
    for (size_t i = 0; i < site.count; i++)
        LB_PUSH(frames, text_of(site.at[i]));
    return site.count ? lb_join(frames, " < ") : LB_NO_SITE;
}

static lb_site own_frames(lb_site site, size_t most)
{
    lb_site own = {0};
    for (size_t i = 0; i < site.count && own.count < most; i++)
        if (!site.at[i].is_wrapper)
            LB_PUSH(own, site.at[i]);
    return own.count ? own : site;
}

const char *lb_site_text(lb_site site)
{
    return joined(site, lb_frame_text);
}

const char *lb_short_site_text(lb_site site)
{
    return joined(own_frames(site, SHORT_SITE_FRAMES), lb_frame_text);
}

const char *lb_brief_site_text(lb_site site)
{
    const lb_site own = own_frames(site, SHORT_SITE_FRAMES);
    const char *functions = joined(own, lb_function_text);
    if (!own.count || strstr(own.at[0].place, "+0x"))
        return functions;
    return lb_format("%s%s", lb_frame_text(own.at[0]),
                     functions + strlen(lb_function_text(own.at[0])));
}

const char *lb_functions_text(lb_site site, size_t most)
{
    return joined(own_frames(site, most), lb_function_text);
}
