appId: io.github.stokehold
productName: Stokehold
directories:
  output: dist
  buildResources: resources
icon: resources/icon.png
files:
  - out/main
  - out/renderer
  - resources/samples
  - '!out/main/cli.cjs'
  - '!node_modules/electron'
fileAssociations:
  - { ext: stokehold, name: Stokehold recording, mimeType: application/x-stokehold }
# The native modules are prebuilt for N-API, and load in Electron as they are.
npmRebuild: false
publish: null
electronFuses:
  runAsNode: false
  enableCookieEncryption: true
  enableNodeOptionsEnvironmentVariable: false
  enableNodeCliInspectArguments: false
  enableEmbeddedAsarIntegrityValidation: true
  onlyLoadAppFromAsar: true
  grantFileProtocolExtraPrivileges: false
  resetAdHocDarwinSignature: true
linux:
  target: [AppImage, tar.gz]
  executableName: stokehold-app
  category: Development
mac:
  target: [dmg, zip]
  category: public.app-category.developer-tools
win:
  target: [nsis]
