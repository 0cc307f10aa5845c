#include "daemon/server/control/control_server.h"

#include <sys/socket.h>

#include "daemon/server/client_credentials.h"
#include "daemon/server/control/control_errors.h"
#include "interface_text.h"

namespace hipresolve {
namespace {

constexpr std::string_view kServiceInterface = "org.varlink.service";
constexpr const char* kServiceInterfaceText = R"(interface org.varlink.service

method GetInfo() -> (
  vendor: string, product: string, version: string, url: string, interfaces: []string
)

method GetInterfaceDescription(interface: string) -> (description: string)

error InterfaceNotFound (interface: string)

error MethodNotFound (method: string)

error MethodNotImplemented (method: string)

error InvalidParameter (parameter: string)

error ExpectedMore ()
)";

void require_known_interface(std::string_view name) {
  if (name != kServiceInterface && name != kResolverInterface) {
    throw VarlinkError{"org.varlink.service.InterfaceNotFound", {{"interface", name}}};
  }
}

bool introspect(std::string_view method, VarlinkCall& call) {
  if (method == "GetInfo") {
    call.reply({{"vendor", "hipresolve"},
                {"product", "hipresolved"},
                {"version", HIPRESOLVE_VERSION},
                {"url", "man:hipresolved(8)"},
                {"interfaces", Json::array({kServiceInterface, kResolverInterface})}});
    return true;
  }
  if (method == "GetInterfaceDescription") {
    const auto name = parameter<std::string>(call, "interface");
    require_known_interface(name);
    call.reply({{"description",
                 name == kServiceInterface ? kServiceInterfaceText : kResolverInterfaceText}});
    return true;
  }
  return false;
}

}  // namespace

ControlServer::ControlServer(ServerContext context, ControlMethods& methods, FileDescriptor socket)
    : context_(context),
      methods_(methods),
      acceptor_(context.loop, std::move(socket),
                [this](FileDescriptor client) { on_client(std::move(client)); }) {}

void ControlServer::on_client(FileDescriptor socket) {
  const int descriptor = socket.get();
  const auto caller = credentials_of(descriptor);
  auto share = caller ? context_.admit(caller->uid) : std::nullopt;
  if (!share) {
    const std::string refusal = encode_varlink(resolver_error("OverLimit"));
    send(descriptor, refusal.data(), refusal.size(), MSG_NOSIGNAL);
    return;
  }
  connections_[descriptor] = std::make_shared<VarlinkConnection>(
      context_.loop, std::move(socket), std::move(*share), caller->uid,
      [this](const SharedCall& call) { dispatch(call); },
      [this, descriptor] { connections_.erase(descriptor); });
}

void ControlServer::dispatch(const SharedCall& call) {
  const std::string_view qualified = call->request.method;
  const std::size_t dot = qualified.rfind('.');
  const std::string_view interface = qualified.substr(0, dot);
  const std::string_view method = qualified.substr(dot + 1);
  require_known_interface(interface);
  if (!(interface == kServiceInterface ? introspect(method, *call)
                                       : methods_.dispatch(method, call))) {
    throw VarlinkError{"org.varlink.service.MethodNotFound", {{"method", qualified}}};
  }
}

}  // namespace hipresolve
