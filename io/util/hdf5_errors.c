#include "io/util/hdf5_errors.h"

#include <errno.h>
#include <hdf5.h>

Hdf5Handler hdf5_silence(void)
{
    Hdf5Handler host = {0};
#ifndef H5_NO_DEPRECATED_SYMBOLS
    unsigned is_current = 1;
    H5Eauto_is_v2(H5E_DEFAULT, &is_current);
    if (!is_current) {
        host.is_old = true;
        H5Eget_auto1(&host.old, &host.context);
        H5Eset_auto1(NULL, NULL);
        return host;
    }
#endif
    H5Eget_auto2(H5E_DEFAULT, &host.current, &host.context);
    H5Eset_auto2(H5E_DEFAULT, NULL, NULL);
    return host;
}

void hdf5_restore(const Hdf5Handler *host)
{
    const int cause = errno;
    H5Eclear2(H5E_DEFAULT);
    if (!host->is_old)
        H5Eset_auto2(H5E_DEFAULT, host->current, host->context);
#ifndef H5_NO_DEPRECATED_SYMBOLS
    else
        H5Eset_auto1(host->old, host->context);
#endif
    errno = cause;
}
