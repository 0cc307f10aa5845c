// The functions that glibc looks up in libnss_hip.so.2.
#pragma once

#include <netdb.h>
#include <nss.h>

extern "C" {
nss_gethostbyname_r _nss_hip_gethostbyname_r;
nss_gethostbyname2_r _nss_hip_gethostbyname2_r;
nss_gethostbyname3_r _nss_hip_gethostbyname3_r;
nss_gethostbyname4_r _nss_hip_gethostbyname4_r;
nss_gethostbyaddr_r _nss_hip_gethostbyaddr_r;
nss_gethostbyaddr2_r _nss_hip_gethostbyaddr2_r;
}
